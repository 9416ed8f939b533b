"""The account of where the mass went in a transfer."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from casteljau._core.arguments import Floats


class MaterialReport(NamedTuple):
    """The masses of a `TransferReport`, for one material."""

    donor_mass: Any
    target_mass: Any
    moved: Any
    left_outside: Any
    added: Any


class _Totals(NamedTuple):
    donor_mass: Any
    target_mass: Any
    moved: Any
    left_outside: Any
    added: Any
    values: Floats


class TransferReport(_Totals):
    """Where the mass went in one transfer. Each mass is a float, or an array for a vector or tensor field.

    It is a named tuple of the first six attributes.

    Attributes
    ----------
    donor_mass, target_mass
        The integrals of the field over the two meshes.
    moved
        The integral of the donor's field over the region that the meshes share.
    left_outside
        ``donor_mass - moved``, which lay outside the target mesh.
    added
        ``target_mass - moved``, which came from extending the field or from correcting its total.
    values : ndarray
        The transferred field.
    materials : mapping
        A `MaterialReport` for each label, if the transfer has materials.
    widened : bool
        Whether a bounded transfer had to go beyond the donor's local ranges to hold the mass.
    """

    materials: Mapping[Any, MaterialReport] = MappingProxyType({})
    widened: bool = False
