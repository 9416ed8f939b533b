"""The error that names cells."""

import numpy as np
from numpy.typing import ArrayLike

_CELLS_NAMED = 5


class CellError(ValueError):
    """Certain cells of a mesh make an operation impossible.

    Attributes
    ----------
    cells : ndarray of int
        The cells, counted from 0, triangles first.
    cause : str
        What is wrong with them.
    role : str
        ``"donor"`` or ``"target"`` if the mesh is one of a transfer's two, else empty.

    Examples
    --------
    >>> try:
    ...     cj.Mesh([[0, 0], [1, 0], [2, 0]], [[0, 1, 2]])
    ... except cj.CellError as error:
    ...     print(error.cells)
    [0]
    """

    def __init__(self, cells: ArrayLike, cause: str, role: str = "") -> None:
        self.cells, self.cause, self.role = np.atleast_1d(cells), cause, role
        super().__init__(self.cells, cause, role)

    def __str__(self) -> str:
        count = len(self.cells)
        named = ", ".join(map(str, self.cells[:_CELLS_NAMED]))
        rest = f" and {count - _CELLS_NAMED} more" if count > _CELLS_NAMED else ""
        return f"{self.role} cell{'s' * (count > 1)} {named}{rest}: {self.cause}".lstrip()
