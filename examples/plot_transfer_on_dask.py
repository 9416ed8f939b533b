"""
A transfer on Dask
==================

A transfer is cut into chunks, each with a patch of target cells and only the donor cells near them. By default
the chunks run on threads. Pass ``executor=`` a Dask client, or any :mod:`concurrent.futures` executor, and they
run there instead, with the same result to the bit. Dask comes with ``pip install "casteljau[dask]"``.
"""

# %%
# Two meshes and a field
# ----------------------

import matplotlib.pyplot as plt
import numpy as np
from dask.distributed import Client, LocalCluster

import casteljau as cj

donor = cj.Space(cj.Mesh.square(60, degree=2, width=2.2, center=(0, 0)))
target = cj.Space(cj.Mesh.disc(30, degree=2))
values = donor.interpolate(lambda x, y: np.exp(-2 * (x**2 + y**2)) * np.cos(12 * x * y + 4 * x))

# %%
# Build the operator on a cluster
# -------------------------------
# This cluster lives inside the script. For a real one, write ``Client("tcp://scheduler:8786")`` and install
# Casteljau on its workers. If a worker dies, Dask runs its chunks again elsewhere.
#
# ``progress`` is called in this process as the chunks come back.

finished = []
loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
with LocalCluster(n_workers=2, processes=False, **loopback) as cluster, Client(cluster) as client:
    transfer = cj.Transfer(donor, target, executor=client, progress=lambda done, total: finished.append(done))
print(f"{finished[-1]} target cells in {len(finished)} chunks")

# %%
# The result of that work, the *operator*, is now in this process. Moving a field no longer needs the cluster.

moved = transfer(values)
print("same bits as on one thread:", np.array_equal(moved, cj.Transfer(donor, target, workers=1)(values)))

_, ax = plt.subplots(figsize=(5.5, 4.5), layout="constrained")
shown = ax.tricontourf(*target.points.T, moved, levels=np.linspace(-1, 1, 41), cmap="RdBu_r", extend="both")
ax.set(aspect="equal", title="The field on the target mesh")
plt.colorbar(shown, ticks=[-1, 0, 1])
plt.show()

# %%
# Large meshes
# ------------
# The operator holds a dense block for each pair of overlapping cells. To use it again in a later run, write it
# with ``transfer.save``. If it is needed only once, do not keep it: each chunk is then applied
# as it arrives, and dropped. The report's masses are integrals, so they are negative where the field mostly is.

report = cj.Transfer(donor, target, keep_operator=False).report(values)
print(f"moved {report.moved:.6f}, left outside the disc {report.left_outside:.6f}")

# %%
# The command line does the same with ``casteljau transfer donor.msh target.msh -o out.vtu --scheduler ADDRESS``.
