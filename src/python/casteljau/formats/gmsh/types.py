"""Gmsh's element types, and the polynomials of its interpolation schemes."""

from casteljau._core.arguments import Array, Floats
from casteljau._core.reference_cells import QUAD, TRIANGLE, ReferenceCell
from casteljau.formats.mesh.cell_kinds import CellKind

BOUNDARY_TYPES = dict(enumerate((15, 1, 8, 26, 27, 28, 62, 63, 64, 65, 66), start=1))  # by the count of nodes
CELL_KINDS = {
    number: CellKind(cell, degree, "lagrange" if lowest == 1 else "incomplete")
    for cell, lowest, numbers in (
        (TRIANGLE, 1, (2, 9, 21, 23, 25, 42, 43, 44, 45, 46)),
        (TRIANGLE, 3, (20, 22, 24, 52, 53, 54, 55, 56)),
        (QUAD, 1, (3, 10, 36, 37, 38, 47, 48, 49, 50, 51)),
        (QUAD, 2, (16, 39, 40, 41, 57, 58, 59, 60, 61)),
    )
    for degree, number in enumerate(numbers, start=lowest)
}
CELL_TYPES = {kind: number for number, kind in CELL_KINDS.items()}
TOPOLOGIES = {TRIANGLE: 3, QUAD: 4}  # of an interpolation scheme

# Gmsh ends a name at its first quotation mark, so those within a name are written as full-width ones.
INNER_QUOTE = "\uff02"
# The third string tag of element data that are labels. Gmsh passes over it.
LABELS_TAG = "integer"

# The types that we only count, as type: nodes. A binary file cannot be stepped through without their sizes.
# fmt: off
_OTHERS = {
    "tetrahedron/tetrahedra": {
        4: 4, 11: 10, 29: 20, 30: 35, 31: 56, 71: 84, 72: 120, 73: 165, 74: 220, 75: 286,
        137: 16, 32: 22, 33: 28, 79: 34, 80: 40, 81: 46, 82: 52, 83: 58,
    },
    "hexahedron/hexahedra": {
        5: 8, 12: 27, 92: 64, 93: 125, 94: 216, 95: 343, 96: 512, 97: 729, 98: 1000,
        17: 20, 99: 32, 100: 44, 101: 56, 102: 68, 103: 80, 104: 92, 105: 104,
    },
    "prism/prisms": {
        6: 6, 13: 18, 90: 40, 91: 75, 106: 126, 107: 196, 108: 288, 109: 405, 110: 550,
        18: 15, 111: 24, 112: 33, 113: 42, 114: 51, 115: 60, 116: 69, 117: 78,
    },
    "pyramid/pyramids": {
        7: 5, 14: 14, 118: 30, 119: 55, 120: 91, 121: 140, 122: 204, 123: 285, 124: 385,
        19: 13, 125: 21, 126: 29, 127: 37, 128: 45, 129: 53, 130: 61, 131: 69,
    },
}
# fmt: on

OTHER_NAMES = {number: name for name, sizes in _OTHERS.items() for number in sizes}
NODE_COUNTS = (
    {number: size for sizes in _OTHERS.values() for number, size in sizes.items()}
    | {number: size for size, number in BOUNDARY_TYPES.items()}
    | {number: kind.size for number, kind in CELL_KINDS.items()}
)


def monomials(cell: ReferenceCell, exponents: Array, degree: int) -> Floats:
    """The monomials with these rows of exponents, on our lattice. Gmsh's quadrilateral runs from -1 to 1."""
    parameters = cell.parameters(degree)
    values: Floats = ((2 * parameters - 1 if cell is QUAD else parameters)[:, None] ** exponents).prod(axis=2)
    return values
