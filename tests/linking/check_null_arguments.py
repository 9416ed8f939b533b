"""Every C function refuses NULL and absurd sizes with a status: check_null_arguments.py SHARED HEADER."""

import ctypes
import re
import sys
from pathlib import Path

library = ctypes.CDLL(sys.argv[1])
header = re.sub(r"/\*.*?\*/", "", Path(sys.argv[2]).read_text(), flags=re.DOTALL)
TYPES = {"int": ctypes.c_int, "double": ctypes.c_double, "bool": ctypes.c_bool}


def kind(declaration):
    return ctypes.c_void_p if "*" in declaration else TYPES[declaration.split()[0]]


for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", header, re.DOTALL):
    kinds = [kind(line) for line in body.split(";")[:-1] for _ in line.split(",")]
    TYPES[name] = type(name, (ctypes.Structure,), {"_fields_": [(f"f{i}", each) for i, each in enumerate(kinds)]})


def argument(of_kind, number):
    if issubclass(of_kind, ctypes.Structure):
        return of_kind(*(argument(each, number) for _, each in of_kind._fields_))
    return of_kind() if of_kind is ctypes.c_void_p else of_kind(number)


functions = re.findall(r"^(int|void) (casteljau_\w+)\(((?!void\))[^)]*)\);", header, re.MULTILINE)
faults = []
for result, name, declarations in functions:
    for number in (1, 2, -1, 2**31 - 1, -(2**31)):
        status = getattr(library, name)(*(argument(kind(each), number) for each in declarations.split(",")))
        if result == "int" and status == 0:
            faults.append(f"{name} succeeds with NULL and {number}")
sys.exit("\n".join(faults) or None if functions else "no function was found")
