"""Import an optional dependency, or say how to get it."""

import importlib
from typing import Any

_EXTRAS = {
    "matplotlib": "plot",
    "ezdxf": "dxf",
    "dask": "dask",
    "distributed": "dask",
    "sympy": "symbolic",
    "meshio": "meshio",
}


def require(module: str) -> Any:
    """The module, or an ImportError that names what to install."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        extra = f" (Casteljau's extra {_EXTRAS[package]!r})" if package in _EXTRAS else ""
        raise ImportError(f"this needs the package {package}{extra}: pip install {package}") from error
