"""Bézier curves, triangles and curved regions, and conservative transfer between curved meshes."""

import importlib.util
from typing import Any

from casteljau._simd import simd_level
from casteljau.errors import CasteljauError, DrawingWarning, FileFormatError, UnsupportedDegree

__version__ = "0.1.0"
__author__ = "The Casteljau developers"
__all__ = ["CasteljauError", "DrawingWarning", "FileFormatError", "UnsupportedDegree", "simd_level"]

_LAYERS = ("bernstein", "curve", "intersection", "triangle", "curved_polygon", "region", "mesh")


def __getattr__(name: str) -> Any:
    for layer in _LAYERS:
        if not name.startswith("_") and name not in _LAYERS and importlib.util.find_spec(f"casteljau.{layer}"):
            module = importlib.import_module(f"casteljau.{layer}")
            if name in getattr(module, "__all__", ()):
                return globals().setdefault(name, getattr(module, name))
    raise AttributeError(f"module 'casteljau' has no attribute {name!r}")
