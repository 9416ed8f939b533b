"""The names by which pickles and programs find things, wherever their source stands.

A new pickle names only the module ``casteljau``. Those of version 0.1 name private modules that are not files.
"""

import sys
from types import ModuleType

from casteljau._core.mesh_record import Boundary, Part, Periodic, Record, StoredField
from casteljau._core.nodes import DimensionError

# Private types that pickles hold, by the names that they are stored under.
_PRIVATE = {
    "_Boundary": Boundary,
    "_DimensionError": DimensionError,
    "_Part": Part,
    "_Periodic": Periodic,
    "_Record": Record,
    "_StoredField": StoredField,
}
_OLD_HOMES = {
    "_bernstein": "",
    "_bernstein.evaluation": "SplitValue",
    "_bernstein.solving": "ManyRoots NewtonResult Roots bernstein_roots",
    "_crossings": "CurveNewtonResult Intersections",
    "_curve": "",
    "_curve.measures": "ClosestPoints",
    "_nodes": "_DimensionError",
    "_shape": "QuadratureRule",
    "_simd": "simd_level",
    "_triangle": "",
    "_triangle.plane": "Locations",
    "io": "",
    "io._record": "_Boundary _Part _Periodic _Record _StoredField",
    "mesh": "CommonRefinement Transfer TransferReport",
    "mesh._cell_error": "CellError",
    "mesh._common_refinement": "CommonRefinement",
    "mesh._field": "Field",
    "mesh._mesh": "Mesh",
    "mesh._space": "Space",
    "mesh._transfer": "Transfer TransferReport",
}


def fix_names(package: ModuleType) -> None:
    """Make the package the home of all that is pickled, and give each thing its old names as well."""
    vars(package).update(_PRIVATE)
    for name in (*package.__all__, *_PRIVATE):
        item = getattr(package, name)
        item.__module__, item.__qualname__ = package.__name__, name
    for home, names in _OLD_HOMES.items():
        path = f"{package.__name__}.{home}"
        module = sys.modules.setdefault(path, ModuleType(path))
        vars(module).update({name.lstrip("_"): getattr(package, name) for name in names.split()})
    package.curved_polygon._unpickle = package.CurvedPolygon._restored
    package.region._unpickle = package.Region._restored
