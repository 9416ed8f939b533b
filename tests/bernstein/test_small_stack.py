"""Polynomials run in a thread with a 128 KiB stack. An overflow kills the process, so they get one of their own."""

import subprocess
import sys

PROGRAM = """
import threading
from concurrent.futures import ThreadPoolExecutor
import numpy as np
import casteljau as cj

def work():
    rng = np.random.default_rng(1)
    for degree in 3, 60, 1000, 5000:
        p = cj.Bernstein(rng.normal(size=degree + 1), (-1, 2))
        for k in (1, 2, 8, "auto") if degree <= 1000 else (1, "auto"):
            p.evaluate([0.1, 0.7], k=k)
        p.condition(0.3), p.error_bound(0.3), p.newton(0.3, max_iterations=1), p.derivative(), p + p
        if degree <= 1000:
            p.roots(), p * p
    cj.Bernstein(np.ones(10001)).evaluate(0.5)
    cj.Bernstein.from_power(cj.Bernstein(rng.normal(size=301)).to_power())
    assert cj.Bernstein([-1, 1, -1, 1]).evaluate(0.5, k="auto") == 0
    assert cj.Bernstein((-1.0) ** np.arange(201)).roots().multiplicities.tolist() == [200]
    assert len(cj.Bernstein.from_roots(0.7 / 2.0 ** np.arange(55)).roots().values) == 55
    assert len(cj.Bernstein([-42, 3 * 2.0**202, -(2.0**401), 0, 0, 0, 0, 21]).roots().values) == 3

threading.stack_size(128 * 1024)
with ThreadPoolExecutor(1) as pool:
    pool.submit(work).result()
"""


def test_polynomials_run_in_a_small_stack():
    run = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
