"""Own a mesh, an index, a space or a system that stays in Fortran's memory; see f2py/support/handles.f90."""

from typing import NoReturn, Self

from casteljau import _kernels


class Handle(int):
    """The address of something that a kernel fills once. It is freed with the last reference."""

    __slots__ = ()
    _free = _kernels.free_handle  # The module may be gone when the last handle goes, at exit.

    def __new__(cls) -> Self:
        if not (address := _kernels.new_handle()):
            raise MemoryError
        return super().__new__(cls, address)

    def __del__(self) -> None:
        type(self)._free(self)

    def __reduce__(self) -> NoReturn:
        raise TypeError("an address cannot be copied or pickled")
