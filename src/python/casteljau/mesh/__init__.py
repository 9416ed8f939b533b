"""Curved meshes and the fields on them."""

from typing import TYPE_CHECKING

from casteljau.mesh.cell_error import CellError
from casteljau.mesh.field import Field
from casteljau.mesh.mesh import Mesh
from casteljau.mesh.space import Space

if TYPE_CHECKING:  # These stand above this package; _stable_names puts them here too.
    from casteljau.transfer.common_refinement import CommonRefinement
    from casteljau.transfer.report import TransferReport
    from casteljau.transfer.transfer import Transfer

__all__ = ["CellError", "CommonRefinement", "Field", "Mesh", "Space", "Transfer", "TransferReport"]
