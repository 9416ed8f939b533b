"""Work in a thread with a stack of 128 KiB. An overflow kills the process, so the work gets one of its own."""

import subprocess
import sys

DRIVER = """
import pickle, threading

def work():
    rng = np.random.default_rng(0)
    results.append(pickle.dumps(({})))

results = []
for size in (128 * 1024, 64 * 1024**2):
    threading.stack_size(size)
    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
small, large = results
assert small == large
"""


def assert_same_as_in_a_large_stack(definitions, expression):
    """The expression may use the definitions, and a seeded `rng`."""
    program = definitions + DRIVER.format(expression)
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
