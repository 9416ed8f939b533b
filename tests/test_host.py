"""The host program survives a lack of memory, a small stack and Ctrl-C. Each case has a process of its own."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and RLIMIT_AS")

START = """
import gc, os, resource, signal, threading, time, numpy as np, casteljau as cj
rng = np.random.default_rng(0)
discs = lambda n: cj.Region([cj.Curve.arcs((3 * k, 0), 1) for k in range(n)])
square = lambda n, p, *more: cj.Space(cj.Mesh.square(n, p), *more)
disc = lambda n, p, *more: cj.Space(cj.Mesh.disc(n, p, radius=0.4, center=(0.5, 0.5)), *more)
"""
# The cap rises by a fifth until the work fits. Large blocks always come from mmap, so that none hides in the heap.
SWEEP = """
x = {given}
used = lambda: int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
room, refusals, before = 2**15, 0, used()
while True:
    resource.setrlimit(resource.RLIMIT_AS, (used() + room, -1))
    try:
        {work}
        break
    except MemoryError:
        refusals += 1
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
    gc.collect()
    assert used() - before < 2**21 + room // 4, f"{{used() - before}} bytes are kept after {{refusals}} refusals"
    room += room // 5
assert refusals > 3, refusals
"""
HUNGRY = {
    "polynomial": ("cj.Bernstein.from_roots(np.linspace(0.1, 0.9, 4).repeat(2))", "x(np.zeros(10**5), k=3), x.roots()"),
    "curve": ("cj.Curve.from_nodes(rng.random((3000, 40)))", "x.bounds, x.closest(x.nodes[:, :2], workers=1)"),
    "flattening": ("cj.Curve.from_nodes(rng.random((2, 4)))", "x.flatten(1e-11)"),
    "intersections": ("rng.random((500, 2, 4))", "cj.intersect_all(x, workers=1)"),
    "triangle": ("cj.Triangle.from_nodes(rng.random((2, 101 * 51)))", "x.is_valid, x.subdivide()"),
    "union": ("discs(2000)", "x | x"),
    "quadrature": ("discs(20)", "x.quadrature(60)"),
    "mesh": ("cj.Mesh.square(100, 2)", "cj.Mesh(x.points, x.cells)"),
    "integral": ("cj.Mesh.square(1, 20)", "(s := cj.Space(x)).integrate(np.ones(s.size))"),
    "stroke": ("cj.Path.from_svg_path('M0 0' + ' c1 1 2 -1 3 0' * 1000)", "x.stroke(0.5)"),
    "nearest": ("disc(12, 2), square(8, 2)", "cj.Transfer(*x, 'nearest', workers=1)"),
    "transfer": ("square(20, 2), disc(12, 2)", "cj.Transfer(*x, 'conserve', workers=1)(x[0].points, bounded=True)"),
    "direct solution": ("square(3, 1, 12, True),", "cj.Transfer(x[0], x[0], workers=1).adjoint(x[0].points)"),
}


def survives(program):
    environment = {**os.environ, "MALLOC_MMAP_THRESHOLD_": "32768", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", START + program]
    run = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=120)
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize(("given", "work"), HUNGRY.values(), ids=HUNGRY)
def test_under_any_memory_cap_work_ends_or_raises_and_keeps_nothing(given, work):
    survives(SWEEP.format(given=given, work=work))


@pytest.mark.parametrize(
    "work",
    [
        "cj.Transfer(square(1, 20, 20, False, 'global'), disc(1, 3, 12, False, 'global'), workers=1)",
        "cj.Transfer(s := disc(1, 2, 4), s, workers=1)(s.points, bounded=True)",
        "(s := disc(1, 12, 14, True)).evaluate(s.points, s.points)",
    ],
)
def test_meshes_need_a_stack_of_128_kib(work):
    survives(f"""
done = []
threading.stack_size(128 * 1024)
thread = threading.Thread(target=lambda: done.append({work}))
thread.start(), thread.join()
assert done""")


def test_a_signal_stops_a_kernel_with_its_handlers_exception():
    """A kernel that ran to its end would have kept them."""
    survives("""
space = disc(60, 6, 14, False, "global")
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.3)
try:
    space.integrate(np.ones(space.size))
except KeyboardInterrupt:
    assert not space._handles
else:
    raise AssertionError""")
