"""Parse the XML of an SVG file into a tree that is safe to walk. Nothing but the given text is ever read."""

from dataclasses import dataclass, field
from urllib.parse import unquote
from xml.parsers import expat

from casteljau.errors import FileFormatError
from casteljau.formats.drawing.contents import MAX_COPIES, MAX_NESTING

SVG_NAMESPACE, _XLINK_HREF = "http://www.w3.org/2000/svg", "http://www.w3.org/1999/xlink href"
# Illustrator names its namespaces and styles by entities, so plain ones are allowed, up to this many characters.
_MAX_ENTITY_TEXT = 2**24
# A segment takes at least about this many characters of path data.
_CHARACTERS_PER_SEGMENT = 4


@dataclass(eq=False, slots=True)
class Element:
    tag: str  # empty for an element of another namespace
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""  # kept only for a style sheet

    @property
    def place(self) -> str:
        return f"line {self.line}, <{self.tag}>"


class Tree:
    """The elements under `root`, the parent of each, and those that are style sheets."""

    def __init__(self, path: str, text: str) -> None:
        self._path, self._references = path, text.count("&")
        self._blank_lines = text.count("\n", 0, len(text) - len(text.lstrip()))
        self._open = [Element("", {}, 0)]
        self._by_id: dict[str, Element] = {}
        self._spelled_out = 0
        self._measures: dict[Element, tuple[int, int] | None] = {}
        self.parents: dict[Element, Element] = {}
        self.sheets: list[Element] = []
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.specified_attributes = self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = lambda name: self._open.pop()
        self._parser.CharacterDataHandler = self._text
        self._parser.EntityDeclHandler = self._declare_entity
        self._parse(text.lstrip())
        self.root = self._open[0].children[0]
        if self.root.tag != "svg":
            raise FileFormatError(path, "this is XML, but its outermost element is not <svg>", f"line {self.root.line}")
        self._measure(self.root, 0)

    def find(self, link: str) -> Element | None:
        """What a URL refers to, if that is in this file."""
        return (self._by_id.get(link[1:]) or self._by_id.get(unquote(link[1:]))) if link.startswith("#") else None

    def target(self, element: Element) -> Element | None:
        """What the href of an element refers to, if that is in this file."""
        return self.find(element.attributes.get("href", element.attributes.get(_XLINK_HREF, "")).strip())

    def weight(self, element: Element) -> int:
        """About how many elements and segments it holds, with its references followed."""
        return self._measure(element, 0)[0]

    def _parse(self, text: str) -> None:
        cause = "the XML is malformed"
        try:
            self._parser.Parse(text, False)
            cause = "the file is cut short"
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            place = f"line {error.lineno + self._blank_lines}"
            raise FileFormatError(self._path, f"{cause} ({expat.ErrorString(error.code)})", place) from None

    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self._open) > MAX_NESTING:
            raise FileFormatError(
                self._path, f"elements are nested more than {MAX_NESTING} deep", f"line {self._line()}"
            )
        namespace, _, tag = name.rpartition(" ")
        element = Element(tag if namespace in ("", SVG_NAMESPACE) else "", attributes, self._line())
        self._open[-1].children.append(element)
        if len(self._open) > 1:
            self.parents[element] = self._open[-1]
        if element.tag == "style":
            self.sheets.append(element)
        self._open.append(element)
        self._spelled_out += _weight(element)
        if "id" in attributes:
            self._by_id.setdefault(attributes["id"].strip(), element)

    def _text(self, text: str) -> None:
        if self._open[-1].tag == "style":
            self._open[-1].text += text

    def _declare_entity(self, name: str, is_parameter: bool, value: str | None, *source: str | None) -> None:
        if value is None:
            cause = "refers to another file, which is never opened"
        elif is_parameter or "&" in value or "<" in value:
            cause = "expands to other entities or to markup, which is refused"
        elif len(value) * self._references > _MAX_ENTITY_TEXT:
            cause = f"could expand to over {_MAX_ENTITY_TEXT} characters, which is refused"
        else:
            return
        raise FileFormatError(self._path, f"the XML entity {name!r} {cause}", f"line {self._line()}")

    def _measure(self, element: Element, depth: int) -> tuple[int, int]:
        """The weight and height of an element with its references followed, found without expanding them."""
        known = self._measures.get(element, (0, 0))
        if known is None:
            raise FileFormatError(self._path, "a <use> refers to an element that contains it", element.place)
        weight, height = known
        if depth + height > MAX_NESTING:
            raise FileFormatError(self._path, f"references are nested more than {MAX_NESTING} deep", element.place)
        if weight:
            return known
        self._measures[element] = None
        target = self.target(element) if element.tag == "use" else None
        parts = [self._measure(part, depth + 1) for part in ([target] if target else element.children)]
        weight, height = _weight(element) + sum(w for w, _ in parts), 1 + max((h for _, h in parts), default=0)
        if weight > self._spelled_out + MAX_COPIES:
            raise FileFormatError(
                self._path, f"<use> would copy more than {MAX_COPIES} elements and segments", element.place
            )
        self._measures[element] = weight, height
        return weight, height


def _weight(element: Element) -> int:
    """About how many segments an element draws, or how much work its other attributes are."""
    geometry = len(element.attributes.get("d", "")) + len(element.attributes.get("points", ""))
    return 1 + (geometry + sum(map(len, element.attributes.values())) // 16) // _CHARACTERS_PER_SEGMENT
