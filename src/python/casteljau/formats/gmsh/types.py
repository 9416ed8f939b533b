"""Gmsh's element types."""

from casteljau.formats.mesh.triangle_kinds import TriangleKind

TRIANGLE_TYPES = dict(enumerate((2, 9, 21, 23, 25, 42, 43, 44, 45, 46), start=1))  # by degree
BOUNDARY_TYPES = dict(enumerate((15, 1, 8, 26, 27, 28, 62, 63, 64, 65, 66), start=1))  # by the count of nodes

TRIANGLE_KINDS = {number: TriangleKind(degree) for degree, number in TRIANGLE_TYPES.items()} | {
    number: TriangleKind(degree, "incomplete")
    for degree, number in enumerate((20, 22, 24, 52, 53, 54, 55, 56), start=3)
}

# The types that we only count, as type: nodes. A binary file cannot be stepped through without their sizes.
# fmt: off
_OTHERS = {
    "quadrilateral/quadrilaterals": {
        3: 4, 10: 9, 36: 16, 37: 25, 38: 36, 47: 49, 48: 64, 49: 81, 50: 100, 51: 121,
        16: 8, 39: 12, 40: 16, 41: 20, 57: 24, 58: 28, 59: 32, 60: 36, 61: 40,
    },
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
    | {number: shape.size for number, shape in TRIANGLE_KINDS.items()}
)
