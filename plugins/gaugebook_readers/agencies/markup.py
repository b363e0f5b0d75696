"""XML as a stream of elements, and JSON as a tree, with limits on what a file can cost."""

import codecs
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from gaugebook.plugin import InputError, ReadOptions, Source

DEEPEST = 100
_CHUNK = 1 << 18


@dataclass(slots=True)
class Element:
    """Names are without their namespace prefix."""

    name: str
    attributes: Mapping[str, str]
    line: int
    parent: "Element | None"
    text: str = ""

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute, "").strip()

    def inside(self, name: str) -> bool:
        return self.parent is not None and (self.parent.name == name or self.parent.inside(name))


class _Collector(ContentHandler):
    def __init__(self, parser: Any) -> None:
        super().__init__()
        self.parser = parser
        self.closed: list[Element] = []
        self.opened: list[Element] = []
        self.pieces: list[str] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:  # noqa: N802
        line = self.parser.getLineNumber()
        if len(self.opened) >= DEEPEST:
            raise InputError(
                f"The XML is nested over {DEEPEST} deep in line {line}, as no record is. Check "
                "where the file came from."
            )
        attributes = {key.rpartition(":")[2]: value for key, value in attrs.items()}
        parent = self.opened[-1] if self.opened else None
        self.opened.append(Element(name.rpartition(":")[2], attributes, line, parent))
        self.pieces.clear()

    def characters(self, content: str) -> None:
        self.pieces.append(content)

    def endElement(self, name: str) -> None:  # noqa: N802
        element = self.opened.pop()
        element.text = "".join(self.pieces).strip()
        self.pieces.clear()
        self.closed.append(element)


def starts_with(source: Source, openings: str) -> bool:
    return source.head_text.lstrip("\ufeff \t\r\n").startswith(tuple(openings))


def _declared_encoding(source: Source) -> str | None:
    # A file saved again keeps its old declaration, so that counts only among code pages.
    found = re.match(r"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", source.head_text)
    if found and not source.encoding.startswith("utf"):
        # A name that no codec has, such as ANSI, leaves the choice to the bytes.
        with suppress(LookupError):
            name = codecs.lookup(found[1]).name
            if name.startswith(("iso8859", "cp", "gb", "koi")) and name != "iso8859-1":
                return name
    return None


def elements_of(source: Source, options: ReadOptions) -> Iterator[Element]:
    """Each element as it closes. No tree is kept."""
    from defusedxml import DefusedXmlException
    from defusedxml.expatreader import create_parser

    parser: Any = create_parser()
    collector = _Collector(parser)
    parser.setContentHandler(collector)
    try:
        with source.open_text(options.encoding or _declared_encoding(source)) as text:
            chunk = text.read(_CHUNK).lstrip("\ufeff \t\n")
            size = _CHUNK
            while chunk:
                parser.feed(chunk)
                # The parser rescans an unfinished tag, which is linear only if the reads grow.
                size = _CHUNK if collector.closed else 2 * size
                yield from collector.closed
                collector.closed.clear()
                chunk = text.read(size)
        parser.close()
        yield from collector.closed
    except DefusedXmlException:
        raise InputError(
            "The XML declares entities or refers to other files, which are never expanded. Remove "
            "its DOCTYPE."
        ) from None
    except SAXParseException as error:
        raise InputError(
            f"The XML is damaged or cut short in line {error.getLineNumber()} "
            f"({error.getMessage()}). Download it again."
        ) from None


def json_of(source: Source, options: ReadOptions) -> object:
    """The document, with its numbers left as text."""
    with source.open_text(options.encoding) as text:
        content = text.read().lstrip("\ufeff")
    try:
        return json.loads(content, parse_int=str, parse_float=str, parse_constant=str)
    except RecursionError:
        raise InputError(
            "The JSON is nested far deeper than any record. Check where the file came from."
        ) from None
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is damaged or cut short in line {error.lineno}, column {error.colno}. "
            "Download it again."
        ) from None


def _at(node: object, path: tuple[str | int, ...]) -> object:
    for key in path:
        if isinstance(node, dict):
            node = node.get(key)
        elif isinstance(node, list) and isinstance(key, int) and key < len(node):
            node = node[key]
        else:
            return None
    return node


def text_at(node: object, *path: str | int) -> str:
    """The text at a path into JSON; empty if there is none."""
    found = _at(node, path)
    return found.strip() if isinstance(found, str) else ""


def list_at(node: object, *path: str | int) -> list[object]:
    """The list at a path into JSON. A single item counts as a list of one."""
    found = _at(node, path)
    return found if isinstance(found, list) else [] if found is None else [found]
