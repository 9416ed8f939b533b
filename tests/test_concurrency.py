"""Threads, forked processes and instruction sets all give the bits of a plain run."""

import hashlib
import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import casteljau as cj


def digest(seed):
    """A hash of some work in each layer, part of it on the package's own threads."""
    rng = np.random.default_rng(seed)
    curve = cj.Curve.from_nodes(rng.random((2, 6)), weights=1 + rng.random(6))
    near = cj.Curve.from_nodes(curve.nodes + 1e-9 * rng.random((2, 6)), weights=curve.weights)
    region = cj.Region.union_all([cj.Region([cj.Curve.arcs(at, 0.1)]) for at in rng.random((40, 2))], workers=2)
    donor, target = cj.Space(cj.Mesh.disc(5, 2)), cj.Space(cj.Mesh.square(20, 2))
    results = [
        cj.Bernstein(rng.normal(size=30)).roots().values,
        curve.evaluate_multi(rng.random(20_000), k=3),
        *curve.closest(rng.random((2, 3000)), workers=2),
        *curve.intersections(near),
        *cj.intersect_pairs(*rng.random((2, 9000, 2, 4)), workers=2),
        region.moments(),
        cj.Transfer(donor, target, uncovered="zero", workers=2)(rng.random(donor.size)),
    ]
    return hashlib.sha256(b"".join(np.asarray(result).tobytes() for result in results)).hexdigest()


@pytest.fixture(scope="module")
def serial():
    return [digest(seed) for seed in range(4)]


def test_threads(serial):
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(digest, list(range(4)) * 3)) == serial * 3


def _report(seed, queue):
    queue.put((seed, digest(seed)))


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
def test_processes_forked_after_the_package_has_used_threads(serial):
    context = multiprocessing.get_context("fork")
    queue = context.Queue()
    children = [context.Process(target=_report, args=(seed, queue), daemon=True) for seed in range(4)]
    for child in children:
        child.start()
    assert [value for _, value in sorted(queue.get(timeout=120) for _ in children)] == serial


@pytest.mark.parametrize("level", ["baseline", "avx2", "avx512"])
def test_instruction_sets(serial, level):
    environment = os.environ | {"CASTELJAU_SIMD": level}
    used, value = subprocess.check_output([sys.executable, __file__], env=environment, text=True).split()
    if used != level:
        pytest.skip(f"this processor has no {level}")
    assert value == serial[0]


if __name__ == "__main__":
    print(cj.simd_level(), digest(0))
