"""Check the materials and the fixed and tied values of a transfer, and put them as the kernels take them."""

import math
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import Array, Floats, Indices, check_items, check_shape, finite_array
from casteljau.mesh.mesh import Mesh
from casteljau.mesh.space import Space

Materials: TypeAlias = tuple[ArrayLike, ArrayLike] | Literal["groups"] | None

NO_GROUP = "(no group)"
_NONE = np.empty(0, np.int32)


class Constraints(NamedTuple):
    """All count from 1. Without materials there are no names, and no cell has a number."""

    names: tuple[Any, ...] = ()
    donor_materials: Indices = _NONE
    target_materials: Indices = _NONE
    fixed: Indices = _NONE
    tied: Indices = _NONE.reshape(0, 2)

    def fixed_values(self, given: ArrayLike, shape: tuple[int, ...]) -> Floats:
        """A row of components for each fixed dof."""
        if not len(self.fixed) and type(given) is int and given == 0:
            return np.empty((0, math.prod(shape)))
        values = finite_array(given, "fixed_values")
        if not len(self.fixed) and values.any():
            raise ValueError("fixed_values were given, but no value is fixed: pass fixed= to the Transfer")
        full = len(self.fixed), *shape
        if values.shape not in (full, shape, ()):
            raise ValueError(f"fixed_values must be one value, or have shape {full}; got shape {values.shape}")
        return np.ascontiguousarray(np.broadcast_to(values, full)).reshape(len(self.fixed), math.prod(shape))


def checked_constraints(
    donor: Space, target: Space, uncovered: str, materials: Materials, fixed: ArrayLike | None, tied: ArrayLike | None
) -> Constraints:
    found = Constraints(fixed=_dofs(fixed, "fixed", target, "m"), tied=_dofs(tied, "tied", target, "k", 2))
    if materials is None:
        return found
    if isinstance(materials, str) and materials == "groups":
        materials = _group_labels(donor.mesh, "donor"), _group_labels(target.mesh, "target")
    if not isinstance(materials, tuple | list) or len(materials) != 2:
        raise TypeError("materials must be 'groups', or a pair: the labels of the donor's cells and of the target's")
    own = [
        checked_labels(*given)
        for given in zip(materials, ("donor materials", "target materials"), (donor, target), strict=True)
    ]
    names = list(dict.fromkeys(own[0][0].tolist() + own[1][0].tolist()))
    numbers = {name: number for number, name in enumerate(names, 1)}
    if lacking := names[len(own[0][0]) :]:
        raise ValueError(f"the donor has no cell of {_materials(lacking)}; it has {_materials(own[0][0].tolist())}")
    if uncovered == "conserve" and (lacking := sorted(set(names) - set(own[1][0].tolist()), key=numbers.__getitem__)):
        raise ValueError(f"uncovered='conserve' cannot keep the mass of {_materials(lacking)}, which the target lacks")
    donors, targets = (np.array([numbers[n] for n in labels.tolist()], np.int32)[at - 1] for labels, at in own)
    return found._replace(names=tuple(names), donor_materials=donors, target_materials=targets)


def checked_labels(given: ArrayLike, name: str, space: Space) -> tuple[Array, Indices]:
    """The distinct labels of the cells, ascending, and the place from 1 of each cell's among them."""
    labels = np.asarray(given)
    if labels.dtype.kind == "O" and all(isinstance(label, str) for label in labels.flat):
        labels = labels.astype(str)
    if labels.dtype.kind not in "biufU":
        raise TypeError(f"{name} must be numbers or strings, got {labels.dtype}")
    if labels.shape != space.mesh.areas.shape:
        raise ValueError(
            f"{name} must have a label for each of {len(space.mesh.areas)} cells, got shape {labels.shape}"
        )
    if labels.dtype.kind == "f":
        finite_array(labels, name)
    distinct, places = np.unique(labels, return_inverse=True)
    return distinct, places.astype(np.int32) + 1


def _group_labels(mesh: Mesh, role: str) -> Array:
    """A cell in several groups is of the material that has all their names."""
    groups = sorted(mesh.groups.items(), key=lambda group: str(group[0]))
    if not groups:
        raise ValueError(f"materials='groups' needs groups of cells, and the {role} mesh has none")
    kinds, names = np.zeros(len(mesh.areas), np.intp), [""]
    for name, cells in groups:
        before, places = np.unique(kinds[cells], return_inverse=True)
        kinds[cells] = len(names) + places
        names += [f"{names[kind]} + {name}" if kind else str(name) for kind in before]
    return np.array([NO_GROUP, *names[1:]])[kinds]


def _materials(names: list[Any]) -> str:
    more = f" and {len(names) - 8} more" if len(names) > 8 else ""
    return f"material{'s' * (len(names) > 1)} {', '.join(map(repr, names[:8]))}{more}"


def _dofs(given: ArrayLike | None, name: str, space: Space, *shape: str | int) -> Indices:
    dofs = np.asarray([] if given is None else given)
    if dofs.size == 0:
        return _NONE.reshape(0, *(2,) * (len(shape) - 1))
    if dofs.dtype.kind not in "iu":
        hint = "; for a mask, pass np.flatnonzero(mask)" * (dofs.dtype.kind == "b")
        raise TypeError(f"{name} must hold indices of the target's values, got {dofs.dtype}{hint}")
    check_items(dofs.size, name)
    check_shape(dofs, name, *shape)
    if dofs.min() < 0 or dofs.max() >= space.size:
        wrong = dofs[(dofs < 0) | (dofs >= space.size)][0]
        raise ValueError(f"{name} must hold indices from 0 to {space.size - 1}, got {wrong}")
    return dofs.astype(np.int32, order="C") + 1
