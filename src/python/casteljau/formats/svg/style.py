"""The cascade: which of the values that are declared for an element's properties it gets."""

import re
from collections import ChainMap, Counter
from collections.abc import Mapping
from operator import attrgetter
from typing import Any

from casteljau.formats.svg.properties import GEOMETRY, INHERIT, PROPERTIES, Style, inherit, parse_value
from casteljau.formats.svg.sheets import inline_declarations, matched_declarations
from casteljau.formats.svg.tree import Element, Tree

_VARIABLE = re.compile(r"var\(\s*+(--[\w-]++)\s*+(?:,((?:[^()]|\([^()]*+\))*+))?\)")
# A value may be put together from this many variables. More is taken for a cycle.
_MAX_VARIABLES = 16


def _substituted(text: str, variables: Mapping[str, str]) -> str:
    """The value with its var() replaced. One that cannot be is unset, as CSS asks."""
    for _ in range(_MAX_VARIABLES):
        if not (use := _VARIABLE.search(text)):
            return text
        if (value := variables.get(use[1], use[2])) is None:
            break
        text = text[: use.start()] + value + text[use.end() :]
    return "unset"


class Cascade:
    def __init__(self, tree: Tree, skipped: Counter[str]) -> None:
        self._tree, self._skipped = tree, skipped
        try:
            self._matched = matched_declarations(tree, skipped)
        except RecursionError:
            raise ValueError("the CSS is nested too deeply") from None
        self._own: dict[Element, dict[str, Any]] = {}
        self._variables: dict[Element, dict[str, str]] = {}

    def own(self, element: Element) -> dict[str, Any]:
        """The properties that an element sets itself. A malformed value is passed over, as CSS asks, and counted."""
        if (found := self._own.get(element)) is not None:
            return found
        found = self._own[element] = {}
        declared = self._declared(element)
        if variables := {name: text for name, text in declared if name.startswith("--")}:
            self._variables[element] = variables
        for name, text in declared:
            if name in PROPERTIES and text.strip():
                value = parse_value(name, _substituted(text, self._scope(element)) if "var(" in text else text)
                if value is None:
                    self._skipped[f"malformed {name}"] += 1
                else:
                    found[name] = value
            elif name in GEOMETRY and element is not self._tree.root:
                self._skipped["geometry set by CSS"] += 1
        return found

    def get(self, element: Element | None, name: str, default: Any = "none") -> Any:
        """The value of a property that is inherited only on request."""
        while element and (value := self.own(element).get(name, default)) == INHERIT:
            element = self._tree.parents.get(element)
        return value if element else default

    def style_in_place(self, element: Element) -> Style:
        """The style of an element where it stands in the file, as a clip path or a gradient has it."""
        style = Style()
        for ancestor in reversed(self._lineage(element)):
            style = inherit(style, self.own(ancestor))
        return style

    def _lineage(self, element: Element) -> list[Element]:
        line = [element]
        while parent := self._tree.parents.get(line[-1]):
            line.append(parent)
        return line

    def _scope(self, element: Element) -> Mapping[str, str]:
        line = self._lineage(element)
        for ancestor in reversed(line):
            self.own(ancestor)
        return ChainMap(*(self._variables[ancestor] for ancestor in line if ancestor in self._variables))

    def _declared(self, element: Element) -> list[tuple[str, str]]:
        """From the weakest to the strongest: attributes, rules, the style attribute, and what is important."""
        attributes, declarations = element.attributes, self._matched.get(element, [])
        if "style" in attributes:
            try:
                declarations = declarations + inline_declarations(attributes["style"])
            except RecursionError:
                raise ValueError("the style is nested too deeply") from None
        found = [item for item in attributes.items() if item[0] in PROPERTIES]
        return found + [item[:2] for item in sorted(declarations, key=attrgetter("important"))]
