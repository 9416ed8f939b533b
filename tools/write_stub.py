"""Write the type stub of the extension module from the f2py bindings.

Usage: python tools/write_stub.py OUTPUT BINDING.f90...
"""

import keyword
import sys
from pathlib import Path
from typing import Any

from numpy.f2py import crackfortran

HEADER = "from typing import Any\n\nimport numpy as np\nfrom numpy.typing import ArrayLike, NDArray\n\n"
SCALARS = {"real": "float", "integer": "int", "logical": "int", "character": "bytes"}


def annotation(variable: dict[str, Any], *, result: bool) -> str:
    if "dimension" not in variable:
        return SCALARS[variable["typespec"]]
    if not result:
        return "ArrayLike"
    if variable["typespec"] == "real":
        return "NDArray[np.float64]"
    kind = variable.get("kindselector", {}).get("kind")
    return {None: "NDArray[np.int32]", "i8": "NDArray[np.int64]"}.get(kind, "NDArray[Any]")


def signature(routine: dict[str, Any]) -> str:
    required, optional, results = [], [], []
    for name in routine["args"]:
        variable = routine["vars"][name]
        intent = set(variable.get("intent", ["in"]))
        if "out" in intent:
            results.append(annotation(variable, result=True))
        if "hide" in intent or ("out" in intent and not intent & {"in", "inout"}):
            continue
        argument = f"{name}{'_' * keyword.iskeyword(name)}: {annotation(variable, result=False)}"
        if "optional" in variable.get("attrspec", []):
            optional.append(f"{argument} = ...")
        else:
            required.append(argument)
    returned = f"tuple[{', '.join(results)}]" if len(results) > 1 else next(iter(results), "None")
    return f"def {routine['name']}({', '.join(required + optional)}) -> {returned}: ...\n"


def main(output: str, *sources: str) -> None:
    crackfortran.verbose, crackfortran.quiet = 0, 1
    routines = [block for block in crackfortran.crackfortran(list(sources)) if block["block"] == "subroutine"]
    Path(output).write_text(HEADER + "".join(map(signature, routines)))


if __name__ == "__main__":
    main(*sys.argv[1:])
