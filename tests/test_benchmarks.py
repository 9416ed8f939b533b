"""The benchmarks report honestly. Nothing here depends on how long anything takes."""

import numpy as np
import pytest

from benchmarks import __main__ as runner
from benchmarks.agreement import Disagreement, require_close
from benchmarks.machine_limits import step_operations
from benchmarks.races import PEERS
from benchmarks.records import Benchmark, Row
from benchmarks.units import duration


def fixed(name, figure, target, needs=""):
    return Benchmark(PEERS, name, lambda quick: [Row(("peer", "1 s", "2 s"), figure, target)], needs)


@pytest.fixture
def manual(monkeypatch, tmp_path):
    benchmarks = [fixed("fast", 3, 2), fixed("slow", 3, 4), fixed("absent", 3, 2, needs="no_such_peer")]
    monkeypatch.setattr(runner, "BENCHMARKS", benchmarks)
    monkeypatch.setattr(runner, "MANUAL", tmp_path)
    return tmp_path


def test_a_full_run_writes_what_was_met_missed_and_skipped(manual):
    assert runner.main([]) == 0
    page = (manual / "performance.md").read_text(encoding="utf-8")
    assert "| fast | peer | 1 s | 2 s | 3.00x | ≥ 2x: met |" in page
    assert "| slow | peer | 1 s | 2 s | 3.00x | ≥ 4x: **missed** |" in page
    assert "| absent | skipped: no_such_peer is not installed |" in page
    assert "Targets met: 1 of 2. Benchmarks skipped: 1." in page
    assert (manual / "images/performance.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("arguments", [["--quick"], ["--only", "fast"]])
def test_a_part_leaves_the_manual_alone(manual, arguments):
    assert runner.main(arguments) == 0
    with pytest.raises(SystemExit):
        runner.main([*arguments, "--output", str(manual)])
    assert not list(manual.iterdir())


def test_a_wrong_answer_fails_the_run_and_writes_nothing(manual):
    runner.BENCHMARKS.append(Benchmark(PEERS, "wrong", lambda quick: require_close(1, 2, 0.5, "the answers")))
    assert runner.main([]) == 1
    assert not list(manual.iterdir())


@pytest.mark.parametrize("found", [[1, np.nan], [1], [1, 2.1]])
def test_answers_that_differ_are_noticed(found):
    with pytest.raises(Disagreement):
        require_close(found, [1, 2], 0.01, "the answers")


def test_operations_of_the_compensated_step():
    # Two exact products of 2, an exact sum of 6, and then 3 products and 5 sums for the error.
    assert step_operations(2) == 2 * 2 + 6 + 3 + 5


def test_durations_have_three_digits():
    assert [duration(time) for time in (12.34, 0.5, 2e-6, 7e-10)] == ["12.3 s", "500 ms", "2.00 µs", "0.700 ns"]


def test_the_workloads_pass_their_checks():
    assert runner.main(["--quick", "--only", "peers", "--only", "hard pairs", "--only", "accuracy"]) == 0
