"""Curved meshes, the fields on them, and conservative transfer."""

from casteljau.mesh._cell_error import CellError
from casteljau.mesh._common_refinement import CommonRefinement
from casteljau.mesh._field import Field
from casteljau.mesh._mesh import Mesh
from casteljau.mesh._space import Space
from casteljau.mesh._transfer import Transfer, TransferReport

__all__ = ["CellError", "CommonRefinement", "Field", "Mesh", "Space", "Transfer", "TransferReport"]
