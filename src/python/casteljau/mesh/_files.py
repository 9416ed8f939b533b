"""The methods of a mesh that deal with files. The work is done in `casteljau.io`, which is loaded on first use."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau._arguments import frozen
from casteljau.mesh._field import Field

if TYPE_CHECKING:
    from casteljau.io._record import Record
    from casteljau.mesh._mesh import Mesh
    from casteljau.mesh._space import Space

FieldsByName: TypeAlias = Mapping[str, "Field | tuple[Space, ArrayLike]"]


class MeshFiles:
    """The part of `Mesh` that reads and writes."""

    __slots__ = ()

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
        from casteljau.io._meshes import read_mesh

        return read_mesh(path)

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
        from casteljau.io._mesh_formats import choose_output
        from casteljau.io._meshes import contents_of

        output = choose_output(path, encoding, version, compress, cell_type)
        output.write(contents_of(cast("Mesh", self), fields))

    @staticmethod
    def from_meshio(mesh: Any) -> "Mesh":
        """The triangles of a ``meshio.Mesh``, with its point and cell data as `fields`, and its physical groups.

        Examples
        --------
        >>> cj.Mesh.from_meshio(cj.Mesh.square(2, degree=2).to_meshio())
        <Mesh (degree=2, cells=8, points=25)>
        """
        from casteljau.io._meshes import mesh_from_meshio

        return mesh_from_meshio(mesh)

    def to_meshio(self, fields: FieldsByName | None = None) -> Any:
        """A ``meshio.Mesh`` with the triangles and `fields` as `write` lays them out in a VTK file.

        Examples
        --------
        >>> cj.Mesh.square(1, degree=3).to_meshio().cells[0].type
        'triangle10'
        """
        from casteljau.io._meshes import mesh_to_meshio

        return mesh_to_meshio(cast("Mesh", self), fields)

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
        from casteljau.io._mesh_fields import load_fields

        return load_fields(cast("Mesh", self), self._extras().fields)

    @property
    def groups(self) -> dict[str | int, NDArray[np.intp]]:
        """The cells of each physical group of the file, by its name, or by its number if it has no name.

        Examples
        --------
        >>> cj.Mesh.square(2).groups
        {}
        """
        from casteljau.io._record import cell_groups

        return cell_groups(self._extras())

    @property
    def node_numbers(self) -> NDArray[np.int64]:
        """The number that the file gives each point, shape (n,); by default they count from 1."""
        return frozen(self._extras().node_numbers)

    @property
    def element_numbers(self) -> NDArray[np.int64]:
        """The number that the file gives each cell, shape (e,); by default they count from 1."""
        return frozen(self._extras().cell_numbers)

    def _extras(self) -> "Record":
        from casteljau.io._record import plain_record

        mesh = cast("Mesh", self)
        return mesh._record or plain_record(len(mesh.points), len(mesh.cells))
