"""Write VTK's XML format for unstructured grids."""

import base64
import html
import zlib
from typing import BinaryIO

import numpy as np

from casteljau._core.arguments import Array
from casteljau.formats.mesh.tables import write_table
from casteljau.formats.vtk.grid import Grid

_BLOCK_BYTES = 3 * 2**16  # a multiple of 3, so that pieces of base64 join without padding


class VtuWriter:
    """Writes one grid to one stream, with the `encoding` "text", "base64" or "binary" (appended)."""

    def __init__(self, stream: BinaryIO, encoding: str, compress: bool) -> None:
        self._stream, self._encoding, self._compress = stream, encoding, compress
        self._appended: list[bytes | memoryview] = []
        self._offset = 0

    def write(self, grid: Grid) -> None:
        compressor = ' compressor="vtkZLibDataCompressor"' if self._compress else ""
        self._line('<?xml version="1.0" encoding="UTF-8"?>')
        layout = f'byte_order="LittleEndian" header_type="UInt64"{compressor}'
        self._line(f'<VTKFile type="UnstructuredGrid" version="1.0" {layout}>')
        self._line("<UnstructuredGrid>")
        self._arrays("FieldData", grid.grid_data)
        self._line(f'<Piece NumberOfPoints="{len(grid.points)}" NumberOfCells="{len(grid.types)}">')
        self._arrays("PointData", grid.point_data)
        self._arrays("CellData", grid.cell_data)
        self._arrays("Points", {"Points": grid.points})
        self._arrays("Cells", {"connectivity": grid.connectivity, "offsets": grid.offsets[1:], "types": grid.types})
        self._line("</Piece>\n</UnstructuredGrid>")
        if self._appended:
            self._stream.write(b'<AppendedData encoding="raw">\n_')
            self._stream.writelines(self._appended)
            self._line("\n</AppendedData>")
        self._line("</VTKFile>")

    def _line(self, text: str) -> None:
        self._stream.write(text.encode() + b"\n")

    def _arrays(self, tag: str, arrays: dict[str, Array]) -> None:
        if not arrays:
            return
        # ParaView colours by the active scalars when it opens the file.
        scalars = [name for name, values in arrays.items() if values.dtype.kind == "f" and values.shape[1] == 1]
        active = f' Scalars="{html.escape(scalars[0])}"' if scalars and tag != "FieldData" else ""
        self._line(f"<{tag}{active}>")
        for name, values in arrays.items():
            self._array(name, values, f' NumberOfTuples="{len(values)}"' if tag == "FieldData" else "")
        self._line(f"</{tag}>")

    def _array(self, name: str, values: Array, attributes: str) -> None:
        kind = values.dtype.name.title().replace("Uint", "UInt")
        if values.size > len(values):
            attributes += f' NumberOfComponents="{values.shape[1]}"'
        start = f'<DataArray type="{kind}" Name="{html.escape(name)}"{attributes}'
        if self._encoding == "text":
            self._line(f'{start} format="ascii">')
            write_table(self._stream, "", (values, values.dtype.str[1:]))
        elif self._encoding == "binary":
            self._line(f'{start} format="appended" offset="{self._offset}">')
            self._appended += (packed := self._pack(values))
            self._offset += sum(map(len, packed))
        else:
            self._line(f'{start} format="binary">')
            header, *blocks = self._pack(values)
            # A header is encoded by itself only if the data are compressed.
            for data in (header, b"".join(blocks)) if self._compress else (b"".join([header, *blocks]),):
                self._stream.writelines(map(base64.b64encode, _blocks(data)))
            self._line("")
        self._line("</DataArray>")

    def _pack(self, values: Array) -> list[bytes | memoryview]:
        """The header and the blocks of an array."""
        data = np.ascontiguousarray(values, values.dtype.newbyteorder("<")).reshape(-1).view(np.uint8).data
        if not self._compress:
            return [np.array(len(data), "<u8").tobytes(), *_blocks(data)]
        blocks = [zlib.compress(block, 3) for block in _blocks(data)]
        header = [len(blocks), _BLOCK_BYTES, len(data) % _BLOCK_BYTES, *map(len, blocks)]
        return [np.array(header, "<u8").tobytes(), *blocks]


def _blocks(data: bytes | memoryview) -> list[memoryview]:
    return [memoryview(data)[start : start + _BLOCK_BYTES] for start in range(0, len(data), _BLOCK_BYTES)]
