"""A mesh of curved triangles."""

import os
from collections.abc import Callable
from typing import Any, Literal, Self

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
    whole_number,
)
from casteljau._core.constants import (
    FAULT_FOLDED,
    FAULT_INVERTED,
    FAULT_TOO_SMALL,
    LARGEST_COORDINATE,
    MAX_CELL_DEGREE,
    STATUS_INVERTED_CELL,
)
from casteljau._core.handles import Handle
from casteljau._core.lattice import lattice, lattice_degree, lattice_parameters, node_count, node_index
from casteljau._core.mesh_record import Contents, Record, cell_groups, name_elements, plain_record
from casteljau._core.status import raise_for
from casteljau.errors import FileFormatError
from casteljau.mesh import generators
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.field import Field, FieldsByName

_FAULTS = {
    FAULT_INVERTED: "inverted or flat: the Jacobian vanishes or changes sign",
    FAULT_TOO_SMALL: f"too small: the area must be at least {LARGEST_COORDINATE**-2:g}",
    FAULT_FOLDED: "one is inverted or repeated: they lie on the same side of their shared edge",
}


class Mesh:
    """A plane mesh of curved triangles of one degree.

    Parameters
    ----------
    points : array_like, shape (n, 2)
        A row for each point. Points that no cell uses are allowed.
    cells : array_like of int, shape (e, (p + 1)(p + 2)/2)
        The points that each cell passes through at the parameters (j/p, k/p), in rows of constant k as for
        `Triangle`. The degree p is from 1 to 20. Cells may run either way round.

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

    __slots__ = ("_areas", "_boxes", "_cells", "_degree", "_handle", "_points", "_record", "_tree")

    def __init__(self, points: ArrayLike, cells: ArrayLike) -> None:
        self._points = frozen(_checked_points(points))
        self._cells, self._degree = _checked_cells(cells, len(self._points))
        self._record: Record | None = None
        self._handle, count = Handle(), len(self._cells)
        self._tree: Handle | None = None
        faults, status = _kernels.build_mesh(
            self._handle, self._points.T, self._degree, count, [count, 0], self._cells.ravel()
        )
        if status == STATUS_INVERTED_CELL:
            raise CellError(wrong := np.flatnonzero(faults), _FAULTS[faults[wrong[0]]])
        raise_for(status, "the mesh")
        self._boxes, areas = _kernels.mesh_measures(self._handle, count)
        self._areas = frozen(areas)

    @classmethod
    def _with_record(cls, points: ArrayLike, cells: ArrayLike, record: Record | None) -> Self:
        mesh = cls(points, cells)
        mesh._record = record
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
        return self._with_record, (self._points, self._cells, self._record)

    def __repr__(self) -> str:
        return f"<Mesh (degree={self._degree}, cells={len(self._cells)}, points={len(self._points)})>"

    @classmethod
    def square(cls, n: int, degree: int = 1, *, width: float = 1.0, center: ArrayLike | None = None) -> Self:
        """A square of 2 n² straight triangles.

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

        Examples
        --------
        >>> cj.Mesh.square(4, degree=2)
        <Mesh (degree=2, cells=32, points=81)>
        """
        points, cells = generators.square(whole_number(n, "n", 1), whole_number(degree, "degree", 1, MAX_CELL_DEGREE))
        width = _length(width, "width")
        return cls(width * points if center is None else _point(center, "center") + width * (points - 0.5), cells)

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
        """The points of each cell, shape (e, (p + 1)(p + 2)/2)."""
        return self._cells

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
        p, nodes = self._degree, lattice(self._degree)
        numbers, count = self._numbering(2 * p)
        points = np.empty((count, 2))
        points[numbers] = self._place(lattice_parameters(2 * p))
        points[numbers[:, node_index(2 * p, 2 * nodes)]] = self._points[self._cells]
        quarters = np.array([nodes, np.add(nodes, (p, 0)), np.add(nodes, (0, p)), p - nodes])
        return Mesh(points, numbers[:, node_index(2 * p, quarters)].reshape(-1, len(nodes)))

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
        return Mesh(points, self._cells)

    @staticmethod
    def read(path: str | os.PathLike[str]) -> "Mesh":
        """Read a Gmsh (2.2 or 4.1), VTU or legacy VTK file, text or binary, plain or gzipped.

        The format is told from the contents. Points and cells keep the order of the file. Its fields, physical
        groups and numbers come along, and `write` puts them out again.

        Raises
        ------
        FileFormatError
            If the file is corrupt, has cells other than triangles and their boundary, is not planar, or has
            inverted cells. The message names the place.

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
        encoding : {"text", "binary", "base64"}, optional
            By default text, and base64 for VTU, where binary means appended raw data. All keep every bit.
        version : {"2.2", "4.1"}, optional
            Of Gmsh's format; by default the one that the mesh was read from, or else 4.1.
        compress : bool
            Whether to compress the arrays of a VTU file, with zlib.
        cell_type : {5, 22, 34, 69, 76}, optional
            VTK's type of the cells; by default 5, 22 or 69, according to the degree.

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
        """The triangles of a ``meshio.Mesh``, with its point and cell data as `fields`, and its physical groups.

        Examples
        --------
        >>> cj.Mesh.from_meshio(cj.Mesh.square(2, degree=2).to_meshio())
        <Mesh (degree=2, cells=8, points=25)>
        """
        from casteljau.formats.meshio import from_meshio

        return Mesh._with_record(*from_meshio(mesh))

    def to_meshio(self, fields: FieldsByName | None = None) -> Any:
        """A ``meshio.Mesh`` with the triangles and `fields` as `write` lays them out in a VTK file.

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
        return self._record or plain_record(len(self._points), len(self._cells))

    def _nodes(self, cells: Indices) -> Floats:
        """The nodes of some cells, laid out for the kernels."""
        return self._points.take(self._cells.take(cells, axis=0), axis=0).T

    def _sides_across(self) -> Indices:
        """For side k of cell c, shape (e, 4): 4 c + k of the side across it, -1 on the boundary, -2 if none."""
        return _kernels.sides_across(self._handle, len(self._areas)).T - 1

    def _index(self) -> Handle:
        """A tree of the cells' boxes."""
        if self._tree is None:
            raise_for(_kernels.index_mesh(self._handle, tree := Handle()), "the mesh")
            self._tree = tree
        return self._tree

    def _numbering(self, degree: int) -> tuple[Indices, int]:
        """Numbers from 0 for the nodes of each cell at a degree, which neighbours share, and their count."""
        check_items(slots := len(self._cells) * node_count(degree), f"the nodes of degree {degree}")
        numbers, count, status = _kernels.number_nodes(self._handle, degree, slots)
        raise_for(status, "the mesh")
        return numbers.reshape(len(self._cells), -1) - 1, count

    def _place(self, parameters: Floats, start: int = 0, stop: int | None = None) -> Floats:
        """The images of (m, 2) parameters in a range of cells, shape (cells, m, 2)."""
        count = (len(self._cells) if stop is None else stop) - start
        check_items(count * parameters.size, "the points in the cells")
        points, status = _kernels.place_in_cells(self._handle, start, count, parameters.T)
        raise_for(status, "the mesh")
        return points.T


def _checked_points(given: ArrayLike) -> Floats:
    points = finite_array(given, "points", copy=True, order="C")
    check_shape(points, "points", "n", 2)
    if points.size and max(points.max(), -points.min()) > LARGEST_COORDINATE:
        raise ValueError(f"coordinates must be at most {LARGEST_COORDINATE:g} in size, got {abs(points).max():g}")
    return points


def _checked_cells(given: ArrayLike, point_count: int) -> tuple[Indices, int]:
    try:
        cells = np.asarray(given)
    except ValueError as error:
        raise ValueError("cells must be a rectangular array: all cells have the same degree") from error
    if cells.size == 0:
        raise ValueError("a mesh must have at least one cell")
    if cells.dtype.kind not in "iu":
        raise TypeError(f"cells must hold integers, got {cells.dtype}")
    check_items(cells.size, "cells")
    check_shape(cells, "cells", "e", "(p + 1)(p + 2)/2")
    degree = lattice_degree(cells.shape[1])
    if not degree or degree > MAX_CELL_DEGREE:
        hint = "; it looks transposed" if lattice_degree(len(cells)) else ""
        expected = f"3, 6, 10, ... columns, for a degree from 1 to {MAX_CELL_DEGREE}"
        raise ValueError(f"cells must have {expected}, got shape {cells.shape}{hint}")
    if cells.min() < 0 or cells.max() >= point_count:
        wrong = np.flatnonzero(((cells < 0) | (cells >= point_count)).any(axis=1))
        raise CellError(wrong, f"point numbers must be from 0 to {point_count - 1}, got {cells[wrong[0]].tolist()}")
    return frozen(cells.astype(np.int32, order="C")), degree


def _length(value: float, name: str) -> float:
    length = finite_number(value, name)
    if not 0 < length <= LARGEST_COORDINATE:
        raise ValueError(f"{name} must be positive and at most {LARGEST_COORDINATE:g}, got {length}")
    return length


def _point(value: ArrayLike, name: str) -> Floats:
    point = finite_array(value, name)
    check_shape(point, name, 2)
    return point
