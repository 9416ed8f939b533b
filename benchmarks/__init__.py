"""Casteljau's benchmarks. Run ``python -m benchmarks --help`` from the root of the repository."""

import os

# NumPy and the peers read these as they load, and would otherwise use every processor.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
