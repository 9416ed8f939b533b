"""The few CSS properties that decide what an SVG element covers."""

import re
from collections import Counter, defaultdict

from casteljau.formats.svg.tree import Element

_PROPERTIES = {"fill", "fill-rule", "display", "visibility", "clip-path", "mask", "transform", "transform-origin"}
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)
_SIMPLE_SELECTOR = re.compile(r"\*|[\w-]*+(?:[.#][\w-]++)?")


def _declarations(text: str) -> dict[str, str]:
    pairs = (item.partition(":") for item in _COMMENT.sub("", text).split(";"))
    found = {name.strip().lower(): value.partition("!")[0] for name, _, value in pairs}
    return {name: found[name] for name in _PROPERTIES & found.keys()}


class StyleSheet:
    """Rules with the selectors *, tag, .class, #id, tag.class and tag#id. Any other is counted as skipped."""

    def __init__(self, text: str, skipped: Counter[str]) -> None:
        # For each selector and property: the specificity, the rule's number and the value.
        self._rules: dict[str, dict[str, tuple[int, int, str]]] = defaultdict(dict)
        for order, rule in enumerate(_COMMENT.sub("", text).split("}")):
            selectors, _, body = rule.rpartition("{")
            declarations = _declarations(body)
            for selector in map(str.strip, selectors.rpartition(";")[2].split(",") if declarations else ()):
                if not _SIMPLE_SELECTOR.fullmatch(selector):
                    skipped["CSS rule with a compound selector"] += 1
                    continue
                specificity = 4 * ("#" in selector) + 2 * ("." in selector) + selector[:1].isalpha()
                self._rules[selector] |= {name: (specificity, order, value) for name, value in declarations.items()}

    def properties(self, element: Element) -> dict[str, str]:
        """Those that the element sets itself: by attributes, then by rules, then by its style attribute."""
        attributes = element.attributes
        found = {name: attributes[name] for name in _PROPERTIES & attributes.keys()}
        if self._rules:
            marks = ["", "#" + attributes.get("id", ""), *("." + name for name in attributes.get("class", "").split())]
            selectors = ["*", *(tag + mark for tag in ("", element.tag) for mark in marks)]
            matches = [(rank, name) for key in selectors for name, rank in self._rules.get(key, {}).items()]
            found |= {name: value for (_, _, value), name in sorted(matches)}
        if "style" in attributes:
            found |= _declarations(attributes["style"])
        return {name: word for name, value in found.items() if (word := value.strip().lower()) not in ("", "inherit")}
