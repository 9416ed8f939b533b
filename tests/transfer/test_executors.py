"""However and wherever the chunks run, the bits are the same."""

import hashlib
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import casteljau as cj
from awkward_meshes import wavy_square


@pytest.fixture(scope="module")
def spaces():
    return cj.Space(wavy_square(14, 2), 4), cj.Space(wavy_square(13, 2, 2), 1)


@pytest.fixture(scope="module")
def serial(spaces):
    return fingerprint(cj.Transfer(*spaces, workers=1))


def fingerprint(transfer):
    values = transfer(np.arange(transfer.shape[1]) % 7)
    return hashlib.sha256(values.tobytes() + transfer.adjoint(values).tobytes()).hexdigest()


@pytest.mark.parametrize("settings", [{"workers": 2}, {"workers": 5}, {"search": "front"}])
def test_threads(spaces, serial, settings):
    assert fingerprint(cj.Transfer(*spaces, **settings)) == serial


def test_processes(spaces, serial):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert fingerprint(cj.Transfer(*spaces, executor=pool)) == serial


def test_dask_with_a_worker_killed_on_the_way(spaces, serial):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        cluster.get_client() as client,
    ):
        assert fingerprint(cj.Transfer(*spaces, executor=client)) == serial
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(done, total):
            if victims:
                os.kill(victims.pop(), 9)

        assert fingerprint(cj.Transfer(*spaces, executor=client, progress=kill_one)) == serial
        assert not victims

        def two_at_once(keep):
            return fingerprint(cj.Transfer(*spaces, executor=client, keep_operator=keep))

        with ThreadPoolExecutor(3) as threads:
            assert set(threads.map(two_at_once, [True, True, False])) == {serial}


def test_instruction_sets():
    program = """if True:
        import hashlib, casteljau as cj
        donor, target = cj.Space(cj.Mesh.disc(3, 3)), cj.Space(cj.Mesh.disc(1, 2, radius=0.875), 3, basis="global")
        transfer = cj.Transfer(donor, target, "conserve")
        print(hashlib.sha256(transfer(donor.points**2).tobytes()).hexdigest())"""
    digests = {
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"CASTELJAU_SIMD": level})
        for level in ("baseline", "avx2", "avx512")
    }
    assert len(digests) == 1


def test_a_chunk_carries_only_the_cells_near_it(spaces):
    class Recorder(ThreadPoolExecutor):
        def submit(self, work, task):
            carried.extend((len(chunk.donor.numbers), len(chunk.target.numbers)) for chunk in task.chunks)
            return super().submit(work, task)

    carried = []
    with Recorder(1) as pool:
        cj.Transfer(*spaces, executor=pool)
    donors, targets = np.sum(carried, axis=0)
    assert len(carried) >= 4
    assert targets == len(spaces[1].mesh.cells)
    assert donors < 2.5 * len(spaces[0].mesh.cells)


def test_one_large_cell_is_cut_into_chunks_too():
    donor, target, seen = cj.Space(cj.Mesh.square(100), 0), cj.Space(cj.Mesh.square(1)), []
    transfer = cj.Transfer(donor, target, progress=lambda *counts: seen.append(counts))
    assert len(seen) > 2
    assert seen == sorted(seen)
    assert seen[-1] == (2, 2)
    np.testing.assert_allclose(transfer(donor.points), target.points, atol=1e-3)
    assert target.integrate(transfer(donor.points, bounded=True)) == pytest.approx([0.5, 0.5], abs=1e-13)


def test_an_interrupt_stops_the_work_and_its_threads(spaces):
    def interrupt(done, total):
        seen.append(done < total)
        raise KeyboardInterrupt

    seen, before = [], threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        cj.Transfer(*spaces, workers=2, progress=interrupt)
    assert seen == [True]
    assert threading.active_count() <= before


def test_only_loads_come_back_when_the_operator_is_not_kept(spaces):
    class Recorder(ThreadPoolExecutor):
        def submit(self, work, task):
            futures.append(super().submit(work, task))
            return futures[-1]

    futures = []
    with Recorder(1) as pool:
        cj.Transfer(*spaces, executor=pool, keep_operator=False)(np.ones(spaces[0].size))
    returned = sum(len(pickle.dumps(future.result())) for future in futures)
    assert returned < len(pickle.dumps(cj.Transfer(*spaces))) / 8
