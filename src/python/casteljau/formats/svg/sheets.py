"""Read CSS with tinycss2, and find the elements that its rules apply to with cssselect2."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple
from xml.etree import ElementTree

from casteljau.formats.drawing.contents import MAX_NESTING
from casteljau.formats.svg.properties import longhands
from casteljau.formats.svg.tree import SVG_NAMESPACE, Element, Tree

# Selectors such as "g g g g a" backtrack. They may look at this many ancestors and siblings: a few seconds' work.
_MAX_STEPS = 5_000_000
# What may hide a semicolon that ends no declaration.
_QUOTING = re.compile(r"""["'\\{\[]|/\*|\([^()]*+[;(]""")
_PLAIN = re.compile(r"\s*+([a-z][a-z-]*+):([\w #.%-]*+)")
# We read as a viewer would on a plain screen.
_MEDIA = {"all": True, "screen": True, "(prefers-color-scheme:light)": True, "(prefers-color-scheme:dark)": False}
_WITHOUT_RULES = ("charset", "font-face", "page", "property", "namespace")


class Declaration(NamedTuple):
    name: str
    text: str
    important: bool


def _declarations(source: Any) -> list[Declaration]:
    import tinycss2

    found = []
    for item in tinycss2.parse_blocks_contents(source, skip_comments=True, skip_whitespace=True):
        if item.type == "declaration":
            text = tinycss2.serialize(token for token in item.value if token.type != "comment").strip()
            pairs = [(item.name, text)] if item.name.startswith("--") else longhands(item.lower_name, text)
            found += [Declaration(name, value, item.important) for name, value in pairs]
    return found


@lru_cache(maxsize=4096)
def _piece_declarations(text: str) -> list[Declaration]:
    if plain := _PLAIN.fullmatch(text):  # there is nothing to tokenize
        return [Declaration(name, value, False) for name, value in longhands(plain[1], plain[2])]
    return _declarations(text)


def inline_declarations(text: str) -> list[Declaration]:
    """Those of a style attribute. Editors repeat most of them in every element, so each is parsed once."""
    pieces = [text] if _QUOTING.search(text) else text.split(";")
    return [declaration for piece in pieces for declaration in _piece_declarations(piece)]


def _media_hold(queries: str, skipped: Counter[str]) -> bool:
    """Whether a list of media queries holds. One that asks for the size of the window, say, cannot be told."""
    unknown = False
    for query in (queries.lower().strip() or "all").split(","):
        words = re.findall(r"\([^()]*\)|[\w-]+", query)
        terms = ["".join(word.split()) for word in words if word not in ("only", "not", "and")]
        answers = {_MEDIA.get(term, None if term.startswith("(") else False) for term in terms}
        if None in answers and False not in answers:
            unknown = True
        elif all(answers) != ("not" in words):
            return True
    skipped.update(["CSS @media that depends on the viewer"] * unknown)
    return False


def _rules(items: list[Any], skipped: Counter[str], depth: int = 0) -> Iterator[Any]:
    """The rules that are in force."""
    import tinycss2

    if depth > MAX_NESTING:
        raise ValueError(f"CSS rules are nested more than {MAX_NESTING} deep")
    for item in items:
        if item.type == "qualified-rule":
            yield item
        elif item.type == "at-rule":
            kind = item.lower_at_keyword
            if kind == "media" and item.content is not None:
                if _media_hold(tinycss2.serialize(item.prelude), skipped):
                    yield from _rules(tinycss2.parse_rule_list(item.content), skipped, depth + 1)
            elif kind not in _WITHOUT_RULES and not kind.endswith("keyframes"):
                skipped[f"CSS @{kind}"] += 1


def _matcher(tree: Tree, skipped: Counter[str]) -> Any:
    import cssselect2
    import tinycss2

    matcher = cssselect2.Matcher()
    for sheet in tree.sheets:
        is_css = sheet.attributes.get("type", "").strip().lower() in ("", "text/css")
        if not is_css or not _media_hold(sheet.attributes.get("media", ""), skipped):
            continue
        for rule in _rules(tinycss2.parse_stylesheet(sheet.text, skip_comments=True), skipped):
            declarations = _declarations(rule.content)
            try:
                for selector in cssselect2.compile_selector_list(rule.prelude) if declarations else ():
                    if selector.pseudo_element is None:
                        matcher.add_selector(selector, declarations)
            except (cssselect2.SelectorError, SyntaxError, MemoryError):  # it compiles a selector to Python
                skipped["CSS rule with an unknown selector"] += 1
    return matcher


def _mirror(element: Element) -> ElementTree.Element:
    node = ElementTree.Element(f"{{{SVG_NAMESPACE}}}{element.tag}", element.attributes)
    node.extend([_mirror(child) for child in element.children])
    return node


def matched_declarations(tree: Tree, skipped: Counter[str]) -> dict[Element, list[Declaration]]:
    """What the style sheets declare of each element, from the weakest rule to the strongest."""
    if not tree.sheets or not (matcher := _matcher(tree, skipped)).order:
        return {}
    from cssselect2 import ElementWrapper

    steps = iter(range(_MAX_STEPS))

    def along(wrapper: Any, link: str) -> Iterator[Any]:
        while (wrapper := getattr(wrapper, link)) is not None:
            if next(steps, None) is None:
                raise ValueError(f"the CSS selectors take more than {_MAX_STEPS} steps to match")
            yield wrapper

    class Counted(ElementWrapper):  # type: ignore[misc]
        ancestors = property(lambda self: along(self, "parent"))
        previous_siblings = property(lambda self: along(self, "previous"))

    found, waiting = {}, [(tree.root, Counted.from_xml_root(_mirror(tree.root)))]
    while waiting:
        element, wrapper = waiting.pop()
        found[element] = [declaration for *_, declarations in matcher.match(wrapper) for declaration in declarations]
        if element.children:
            waiting += zip(element.children, wrapper.iter_children(), strict=True)
    return found
