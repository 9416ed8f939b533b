"""VTK's cell types."""

from casteljau._core.reference_cells import QUAD, TRIANGLE, ReferenceCell
from casteljau.formats.mesh.cell_kinds import BUBBLE, MAX_FILE_DEGREE, CellKind, lagrange_kind

# The types that we write, each as that of the triangle and that of the quadrilateral.
LINEAR, QUADRATIC, LAGRANGE, BEZIER = (5, 9), (22, 28), (69, 70), (76, 77)
WITH_CENTROID = 34
WRITTEN_TYPES = tuple(sorted((*LINEAR, *QUADRATIC, WITH_CENTROID, *LAGRANGE, *BEZIER)))

# Vertices and lines, as type and size, whose nodes are in Gmsh's order; and types of lines that are passed over.
BOUNDARY = {(1, 1), (3, 2), (21, 3), (35, 4), *((68, size) for size in range(1, MAX_FILE_DEGREE + 2))}
OTHER_LINES = (0, 2, 4, 68, 75)
OTHER_CELLS = {
    "triangle strip/triangle strips": (6,),
    "polygon/polygons": (7, 36),
    "tetrahedron/tetrahedra": (10, 24, 71, 78),
    "hexahedron/hexahedra": (11, 12, 25, 29, 33, 72, 79),
    "prism/prisms": (13, 15, 16, 26, 31, 32, 73, 80),
    "pyramid/pyramids": (14, 27, 37, 74, 81),
    "polyhedron/polyhedra": (41, 42),
}
SHAPE_OF = dict.fromkeys((5, 22, 34, 69, 76), TRIANGLE) | dict.fromkeys((8, 9, 23, 28, 30, 70, 77), QUAD)

_OF_ONE_SIZE = {
    (number, kind.size): kind
    for numbers, kind in (
        ((5, 6, 7), CellKind(TRIANGLE, 1)),
        ((22, 36), CellKind(TRIANGLE, 2)),
        ((34, 69), BUBBLE),
        ((7, 9), CellKind(QUAD, 1)),
        ((8,), CellKind(QUAD, 1, order="rows")),
        ((23, 36), CellKind(QUAD, 2, "incomplete")),
        ((28,), CellKind(QUAD, 2)),
        ((30,), CellKind(QUAD, 2, order="vtk", unequal=(2, 1))),
    )
    for number in numbers
}


def kind_of(number: int, size: int, degrees: tuple[int, int] = (0, 0)) -> CellKind | None:
    """The kind of a cell of this type with `size` points, if we read it. A quadrilateral may state its `degrees`."""
    if number not in LAGRANGE + BEZIER or (number, size) in _OF_ONE_SIZE:
        return _OF_ONE_SIZE.get((number, size))
    kind = lagrange_kind(SHAPE_OF[number], size, "vtk")
    if SHAPE_OF[number] is QUAD and degrees[0] != degrees[1]:
        fits = min(degrees) > 0 and max(degrees) <= MAX_FILE_DEGREE and (degrees[0] + 1) * (degrees[1] + 1) == size
        kind = CellKind(QUAD, max(degrees), order="vtk", unequal=degrees) if fits else None
    return kind._replace(family="bezier" if number in BEZIER else "lagrange") if kind and kind.degree else None


def written_as(cell: ReferenceCell, degree: int, asked: int | None) -> tuple[CellKind, int]:
    """The kind and type of cells of a degree. A type that is `asked` for stands for its like in the other shape."""
    number = asked or {1: LINEAR, 2: QUADRATIC}.get(degree, LAGRANGE)[0]
    if number == WITH_CENTROID and cell is TRIANGLE and degree in (2, 3):
        return BUBBLE, number
    for pair, only in ((LINEAR, 1), (QUADRATIC, 2), (LAGRANGE, degree), (BEZIER, degree)):
        if number in pair and degree == only:
            return CellKind(cell, degree, "bezier" if pair == BEZIER else "lagrange", "vtk"), pair[cell is QUAD]
    better = f"{LAGRANGE[cell is QUAD]} or {BEZIER[cell is QUAD]}"
    raise ValueError(
        f"VTK cell type {number} cannot hold a mesh or field of degree {degree} on {cell.noun}s; use {better}"
    )
