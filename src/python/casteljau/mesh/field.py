"""A field as files hold it."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from casteljau._core.arguments import Floats, Indices
from casteljau.mesh.space import Space


class Field(NamedTuple):
    """Values with the space that they belong to, as `Mesh.fields` gives them and `Mesh.write` takes them.

    Attributes
    ----------
    space : Space
        Continuous for data on nodes, of degree 0 for data on elements, discontinuous for data on element nodes.
    values : ndarray, shape (space.size, ...)
        A field with several time steps has them along its last axis, so one call of a transfer moves them all.
    time : float or ndarray, shape (steps,)
        The time of the values, or of each step.
    step : int or ndarray, shape (steps,), optional
        The solver's number for each step; by default they count from 0.

    Examples
    --------
    >>> mesh = cj.Mesh.square(2)
    >>> space = cj.Space(mesh, continuous=True)
    >>> times = np.array([0.0, 0.5, 1.0])
    >>> mesh.write("heat.msh", {"T": cj.Field(space, np.outer(space.points[:, 0], times), times)})
    >>> field = cj.Mesh.read("heat.msh").fields["T"]
    >>> field.values.shape, field.time
    ((9, 3), array([0. , 0.5, 1. ]))
    """

    space: Space
    values: Floats
    time: float | Floats = 0.0
    step: int | Indices | None = None


FieldsByName: TypeAlias = Mapping[str, Field | tuple[Space, ArrayLike]]
