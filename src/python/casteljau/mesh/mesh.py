"""A mesh of curved triangles and quadrilaterals."""

import os
from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate
from typing import Any, Literal, Self, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import (
    Floats,
    Indices,
    check_items,
    check_shape,
    finite_array,
    finite_number,
    frozen,
    one_of,
    real_array,
    whole_number,
)
from casteljau._core.buffers import fetch
from casteljau._core.constants import (
    FAULT_FOLDED,
    FAULT_INVERTED,
    FAULT_TOO_SMALL,
    LARGEST_COORDINATE,
    MAX_CELL_DEGREE,
    STATUS_INVERTED_CELL,
)
from casteljau._core.handles import Handle
from casteljau._core.mesh_record import Contents, Record, by_shape, cell_groups, name_elements, plain_record, upgraded
from casteljau._core.reference_cells import NODE_ORDERS, SHAPES
from casteljau._core.status import raise_for
from casteljau.errors import FileFormatError
from casteljau.mesh import generators
from casteljau.mesh.blocks import Cells, checked_blocks, in_rows, only_block
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.field import Field, FieldsByName

_Array = TypeVar("_Array", bound=NDArray[Any])

_FAULTS = {
    FAULT_INVERTED: "inverted or flat: the Jacobian vanishes or changes sign",
    FAULT_TOO_SMALL: f"too small: the area must be at least {LARGEST_COORDINATE**-2:g}",
    FAULT_FOLDED: "one is inverted or repeated: they lie on the same side of their shared edge",
}


class Mesh:
    """A plane mesh of curved triangles and quadrilaterals of one degree.

    Parameters
    ----------
    points : array_like, shape (n, 2)
        A row for each point. Points that no cell uses are allowed.
    cells : array_like of int, or mapping
        A row for each cell, with the points that it passes through at the parameters (j/p, k/p). The degree p is from
        1 to 20, and cells may run either way round. A plain array holds triangles, of (p + 1)(p + 2)/2 points each.
        ``{"triangle": a, "quad": b}`` holds either shape or both; a quadrilateral has (p + 1)² points.
        Cells are counted triangles first.
    node_order : {"rows", "gmsh", "vtk"}
        The order of a cell's points. In rows of constant k, as for `Triangle`, the corners of a straight quadrilateral
        zigzag; in the other two they go round it. `blocks` and `cells` are always in rows.

    Raises
    ------
    CellError
        If a cell is inverted or flat, or two cells fold over the side that they share.

    Examples
    --------
    >>> mesh = cj.Mesh([[0, 0], [1, 0], [0, 1], [1, 1]], [[0, 1, 2], [3, 2, 1]])
    >>> mesh.degree, mesh.areas
    (1, array([0.5, 0.5]))
    """

    __slots__ = ("_areas", "_blocks", "_degree", "_handle", "_kept_boxes", "_points", "_record", "_spans", "_tree")

    def __init__(self, points: ArrayLike, cells: Cells, node_order: Literal["rows", "gmsh", "vtk"] = "rows") -> None:
        one_of(node_order, "node_order", NODE_ORDERS)
        points = frozen(_checked_points(points))
        blocks, degree = checked_blocks(cells, len(points))
        try:
            self._build(points, in_rows(blocks, degree, node_order), degree)
        except CellError as error:
            for order in NODE_ORDERS:
                with suppress(CellError):
                    if order != node_order:
                        self._build(points, in_rows(blocks, degree, order), degree)
                        error = CellError(error.cells, f"{error.cause}; all cells are valid with node_order={order!r}")
                        break
            raise error from None

    def _build(self, points: Floats, blocks: dict[str, Indices], degree: int) -> None:
        self._points, self._blocks, self._degree, self._handle = points, blocks, degree, Handle()
        self._record: Record | None = None
        self._tree: Handle | None = None
        self._kept_boxes: Floats | None = None
        counts = [len(blocks.get(name, ())) for name in SHAPES]
        spans = zip(SHAPES, accumulate(counts, initial=0), accumulate(counts), strict=False)
        self._spans = {name: slice(start, stop) for name, start, stop in spans if name in blocks}
        flat = [cells.ravel() for cells in blocks.values()]
        nodes = flat[0] if len(flat) == 1 else np.concatenate(flat)
        faults, status = _kernels.build_mesh(self._handle, points.T, degree, sum(counts), counts, nodes)
        if status == STATUS_INVERTED_CELL:
            raise CellError(wrong := np.flatnonzero(faults), _FAULTS[faults[wrong[0]]])
        raise_for(status, "the mesh")
        self._areas = frozen(_kernels.mesh_areas(self._handle, sum(counts)))

    @classmethod
    def _with_record(cls, points: ArrayLike, cells: Cells, record: Record | None = None) -> Self:
        """A mesh whose nodes are known to be in rows. It keeps the arrays, which nobody else may change."""
        mesh, points = cls.__new__(cls), frozen(_checked_points(points, copy=False))
        mesh._build(points, *checked_blocks(cells, len(points), copy=False))
        mesh._record = record and upgraded(record)
        return mesh

    @classmethod
    def _from_contents(cls, path: str | os.PathLike[str], contents: Contents) -> Self:
        """The mesh of a file, or an error that speaks of the file and its numbers."""
        try:
            return cls._with_record(*contents)
        except CellError as error:
            raise FileFormatError(path, error.cause, name_elements(contents.record.cell_numbers[error.cells])) from None
        except ValueError as error:
            raise FileFormatError(path, str(error)) from None

    def __reduce__(self) -> tuple[Any, ...]:
        return self._with_record, (self._points, self._blocks, self._record)

    def __repr__(self) -> str:
        return f"<Mesh (degree={self._degree}, cells={len(self._areas)}, points={len(self._points)})>"

    @classmethod
    def square(
        cls,
        n: int,
        degree: int = 1,
        *,
        width: float = 1.0,
        center: ArrayLike | None = None,
        shape: Literal["triangle", "quad"] = "triangle",
    ) -> Self:
        """A square of 2 n² straight triangles, or of n² quadrilaterals.

        Parameters
        ----------
        n : int
            The number of cells along a side.
        degree : int
            The degree of the cells.
        width : float
            The length of a side.
        center : array_like, shape (2,), optional
            By default the lower left corner is at the origin.
        shape : {"triangle", "quad"}

        Examples
        --------
        >>> cj.Mesh.square(4, degree=2)
        <Mesh (degree=2, cells=32, points=81)>
        """
        n, degree = whole_number(n, "n", 1), whole_number(degree, "degree", 1, MAX_CELL_DEGREE)
        points, cells = generators.square(n, degree, SHAPES[one_of(shape, "shape", tuple(SHAPES))])
        width = _length(width, "width")
        points = width * points if center is None else _point(center, "center") + width * (points - 0.5)
        return cls(points, {shape: cells})

    @classmethod
    def disc(cls, n: int, degree: int = 1, *, radius: float = 1.0, center: ArrayLike = (0.0, 0.0)) -> Self:
        """A disc of 6 n² triangles, whose boundary nodes lie on the circle. Inner cells are straight.

        Parameters
        ----------
        n : int
            The number of rings of cells.
        degree : int
            The degree of the cells.
        radius : float
        center : array_like, shape (2,)

        Examples
        --------
        >>> print(f"{cj.Mesh.disc(4, degree=4).areas.sum():.7f}")
        3.1415927
        """
        points, cells = generators.disc(whole_number(n, "n", 1), whole_number(degree, "degree", 1, MAX_CELL_DEGREE))
        return cls(_point(center, "center") + _length(radius, "radius") * points, cells)

    @property
    def points(self) -> Floats:
        """The points, shape (n, 2)."""
        return self._points

    @property
    def cells(self) -> Indices:
        """The points of each cell, in rows, for a mesh of one shape: (e, (p + 1)(p + 2)/2) or (e, (p + 1)²)."""
        return only_block(self._blocks, "cells", "blocks")

    @property
    def blocks(self) -> dict[str, Indices]:
        """The `cells` of each shape that the mesh has: ``"triangle"``, and then ``"quad"``.

        Examples
        --------
        >>> points = [[0, 0], [1, 0], [1, 1], [0, 1], [2, 0]]
        >>> cj.Mesh(points, {"quad": [[0, 1, 2, 3]], "triangle": [[1, 4, 2]]}, "gmsh").blocks
        {'triangle': array([[1, 4, 2]], dtype=int32), 'quad': array([[0, 1, 3, 2]], dtype=int32)}
        """
        return dict(self._blocks)

    @property
    def degree(self) -> int:
        """The degree p of the cells."""
        return self._degree

    @property
    def areas(self) -> Floats:
        """The area of each cell, shape (e,); positive whichever way the cell runs."""
        return self._areas

    def refine(self) -> "Mesh":
        """The same curved domain with each cell cut into four. Cell i becomes the cells 4 i to 4 i + 3.

        Examples
        --------
        >>> cj.Mesh.square(1, degree=2).refine()
        <Mesh (degree=2, cells=8, points=25)>
        """
        handle, status = _kernels.refine_mesh(self._handle)
        raise_for(status, "refining the mesh")
        points, nodes = fetch(handle)
        counts = accumulate(4 * cells.size for cells in self._blocks.values())
        parts = zip(self._blocks.items(), np.split(nodes - 1, list(counts)), strict=False)
        blocks = {name: own.reshape(-1, cells.shape[1]) for (name, cells), own in parts}
        return Mesh._with_record(points.reshape(-1, 2), blocks)

    def advect(
        self, velocity: Callable[[Floats, float], ArrayLike], duration: float, *, start: float = 0.0, steps: int = 16
    ) -> "Mesh":
        """The mesh with every point carried along a flow, by the classical Runge-Kutta method.

        Cells keep their order, so the values of a field serve on the moved mesh as they are.

        Parameters
        ----------
        velocity : callable
            ``velocity(points, time)`` takes and returns an array of shape (n, 2).
        duration : float
            How long the points move; it may be negative.
        start : float
            The time at which they set out.
        steps : int
            The number of steps; the error falls with its fourth power.

        Raises
        ------
        CellError
            If the flow inverts a cell: remesh sooner.

        Examples
        --------
        >>> shear = lambda points, time: points[:, ::-1] * [1, 0]
        >>> cj.Mesh.square(1).advect(shear, 2.0).points
        array([[0., 0.],
               [1., 0.],
               [2., 1.],
               [3., 1.]])
        """
        steps, start = whole_number(steps, "steps", 1), finite_number(start, "start")
        step = finite_number(duration, "duration") / steps

        def stride(points: Floats, time: float) -> Floats:
            rates = finite_array(velocity(points, time), "the velocity")
            check_shape(rates, "the velocity", *points.shape)
            with np.errstate(over="ignore"):
                return _checked_points(step * rates)

        points = self._points
        for time in (start + step * index for index in range(steps)):
            first = stride(points, time)
            second = stride(points + first / 2, time + step / 2)
            third = stride(points + second / 2, time + step / 2)
            fourth = stride(points + third, time + step)
            points = points + (first + 2 * (second + third) + fourth) / 6
        return Mesh._with_record(points, self._blocks)

    @staticmethod
    def read(path: str | os.PathLike[str]) -> "Mesh":
        """Read a Gmsh, VTU or legacy VTK file, text or binary, plain or gzipped; or another through meshio.

        Gmsh and VTK are told from the contents, and the others from the ending of the name. Points keep the order of
        the file, and so do the cells of each shape. Its fields, physical groups and numbers come along, and `write`
        puts them out again.

        Raises
        ------
        FileFormatError
            If the file is corrupt, has polygons or 3D cells, is not planar, or has inverted cells.
            The message names the place.

        Examples
        --------
        >>> cj.Mesh.disc(2, degree=3).write("disc.msh")
        >>> cj.Mesh.read("disc.msh")
        <Mesh (degree=3, cells=24, points=127)>
        """
        from casteljau.formats.mesh_files import read_contents

        return Mesh._from_contents(path, read_contents(path))

    def write(
        self,
        path: str | os.PathLike[str],
        fields: FieldsByName | None = None,
        *,
        encoding: Literal["text", "binary", "base64"] | None = None,
        version: Literal["2.2", "4.1"] | None = None,
        compress: bool = False,
        cell_type: int | None = None,
    ) -> None:
        """Write the mesh and fields on it, whole or not at all.

        Parameters
        ----------
        path : path-like
            Its name ends in ``.msh`` (Gmsh), ``.vtu`` or ``.vtk`` (legacy VTK), and then in ``.gz`` if wanted.
        fields : mapping, optional
            For each name, a `Field` or a pair ``(space, values)``. By default, the mesh's own `fields`.
            Integers of degree 0 are written as such, which makes them labels.
        encoding : {"text", "binary", "base64"}, optional
            By default text, and base64 for VTU, where binary means appended raw data. All keep every bit.
        version : {"2.2", "4.1"}, optional
            Of Gmsh's format; by default the one that the mesh was read from, or else 4.1.
        compress : bool
            Whether to compress the arrays of a VTU file, with zlib.
        cell_type : {5, 22, 34, 69, 76, 9, 28, 70, 77}, optional
            VTK's type of the triangles or of the quadrilaterals; the other shape gets its like. By default 5, 22 or 69
            and 9, 28 or 70, according to the degree.

        Examples
        --------
        >>> mesh = cj.Mesh.disc(2, degree=2)
        >>> space = cj.Space(mesh)
        >>> mesh.write("disc.vtu", {"radius": (space, space.interpolate(np.hypot))}, compress=True)
        """
        from casteljau.formats.mesh_files import choose_output
        from casteljau.mesh.stored_fields import contents_of

        output = choose_output(path, encoding, version, compress, cell_type)
        output.write(contents_of(self, fields))

    @staticmethod
    def from_meshio(mesh: Any) -> "Mesh":
        """The cells of a ``meshio.Mesh``, with its point and cell data as `fields`, and its groups and cell sets.

        Examples
        --------
        >>> cj.Mesh.from_meshio(cj.Mesh.square(2, degree=2).to_meshio())
        <Mesh (degree=2, cells=8, points=25)>
        """
        from casteljau.formats.meshio import from_meshio

        return Mesh._with_record(*from_meshio(mesh))

    def to_meshio(self, fields: FieldsByName | None = None) -> Any:
        """A ``meshio.Mesh`` with the cells and `fields` as `write` lays them out in a VTK file.

        Examples
        --------
        >>> cj.Mesh.square(1, degree=3).to_meshio().cells[0].type
        'triangle10'
        """
        from casteljau.formats.meshio import to_meshio
        from casteljau.mesh.stored_fields import contents_of

        return to_meshio(contents_of(self, fields))

    @property
    def fields(self) -> dict[str, Field]:
        """The fields of the file that the mesh was read from, by name, with NaN where the file gives no value.

        Examples
        --------
        >>> mesh = cj.Mesh.square(2)
        >>> mesh.write("square.msh", {"area": (cj.Space(mesh, 0), mesh.areas)})
        >>> cj.Mesh.read("square.msh").fields["area"].space
        <Space (degree=0, continuous=False, basis='reference', size=8)>
        """
        from casteljau.mesh.stored_fields import load_fields

        return load_fields(self, self._extras().fields)

    @property
    def groups(self) -> dict[str | int, NDArray[np.intp]]:
        """The cells of each physical group of the file, by its name, or by its number if it has no name.

        Examples
        --------
        >>> cj.Mesh.square(2).groups
        {}
        """
        return cell_groups(self._extras())

    @property
    def node_numbers(self) -> NDArray[np.int64]:
        """The number that the file gives each point, shape (n,); by default they count from 1."""
        return frozen(self._extras().node_numbers)

    @property
    def element_numbers(self) -> NDArray[np.int64]:
        """The number that the file gives each cell, shape (e,); by default they count from 1."""
        return frozen(self._extras().cell_numbers)

    def _extras(self) -> Record:
        return self._record or plain_record(len(self._points), len(self._areas))

    @property
    def _boxes(self) -> Floats:
        """The lower and upper corner of a box about each cell, shape (4, e)."""
        if self._kept_boxes is None:
            self._kept_boxes = _kernels.mesh_boxes(self._handle, len(self._areas))
        return self._kept_boxes

    def _sides_across(self) -> Indices:
        """For side k of cell c, shape (e, 4): 4 c + k of the side across it, -1 on the boundary, -2 if none."""
        return _kernels.sides_across(self._handle, len(self._areas)).T - 1

    def _index(self) -> Handle:
        """A tree of the cells' boxes."""
        if self._tree is None:
            raise_for(_kernels.index_mesh(self._handle, tree := Handle()), "the mesh")
            self._tree = tree
        return self._tree

    def _numbering(self, degree: int) -> tuple[dict[str, Indices], int]:
        """Numbers from 0 for the nodes of each cell at a degree, which neighbours share, and their count."""
        numbers, count, status = _kernels.number_nodes(self._handle, degree, self._slots(degree))
        raise_for(status, "the mesh")
        return self._by_shape(numbers - 1, degree), count

    def _slots(self, degree: int) -> int:
        """How many nodes of a degree the cells have between them, if they share none."""
        count = sum(len(cells) * SHAPES[name].node_count(degree) for name, cells in self._blocks.items())
        check_items(count, f"the nodes of degree {degree}")
        return count

    def _by_shape(self, slots: _Array, degree: int) -> dict[str, _Array]:
        """Views of shape (cells, nodes, ...) of an array with a row for each such node."""
        return cast(dict[str, _Array], by_shape(self._blocks, slots, degree))

    def _place(self, parameters: Floats, cells: slice) -> Floats:
        """The images of (m, 2) parameters in a range of cells of one shape, as (cells, m, 2)."""
        check_items((cells.stop - cells.start) * parameters.size, "the points in the cells")
        points, status = _kernels.place_in_cells(self._handle, cells.start, cells.stop - cells.start, parameters.T)
        raise_for(status, "the mesh")
        return points.T


def _checked_points(given: ArrayLike, *, copy: bool = True) -> Floats:
    points = real_array(given, "points", copy=copy, order="C")
    check_shape(points, "points", "n", 2)
    if points.size and not max(points.max(), -points.min()) <= LARGEST_COORDINATE:
        finite_array(points, "points")
        raise ValueError(f"coordinates must be at most {LARGEST_COORDINATE:g} in size, got {abs(points).max():g}")
    return points


def _length(value: float, name: str) -> float:
    length = finite_number(value, name)
    if not 0 < length <= LARGEST_COORDINATE:
        raise ValueError(f"{name} must be positive and at most {LARGEST_COORDINATE:g}, got {length}")
    return length


def _point(value: ArrayLike, name: str) -> Floats:
    point = finite_array(value, name)
    check_shape(point, name, 2)
    return point
