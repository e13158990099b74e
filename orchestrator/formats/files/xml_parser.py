"""XML as a tree with line numbers. Entities are refused, so nothing is fetched or multiplied."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml.common import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from orchestrator.errors import InputError
from orchestrator.formats.faults import at_line
from orchestrator.formats.files.source import MAX_DEPTH, MAX_DOCUMENT_BYTES, check_bytes, too_deep


@dataclass(slots=True)
class Element:
    tag: str  # without its namespace
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def descendants(self) -> Iterator["Element"]:
        for child in self.children:
            yield child
            if child.tag != "data":  # which holds other programs' own markup
                yield from child.descendants()

    def fields(self) -> list[tuple[str, Any]]:
        """Its attributes and its children, by name. A name may come more than once."""
        return [*self.attributes.items(), *((child.tag, child.value()) for child in self.children)]

    def value(self) -> Any:
        """Its text, or else a list of its fields."""
        return self.text or [dict([pair]) for pair in self.fields()] or ""


class _TreeBuilder(ContentHandler):
    def __init__(self, parser: DefusedExpatParser, origin: str) -> None:
        super().__init__()
        self.parser, self.origin = parser, origin
        self.open = [Element("", {}, 0)]
        self.pieces: list[str] = []

    def startElement(self, name: str, attrs: Any) -> None:
        element = Element(name.rpartition(":")[2], dict(attrs), self.parser.getLineNumber() or 0)
        if len(self.open) > MAX_DEPTH:
            raise too_deep(f"{self.origin}, line {element.line}")
        self.open[-1].children.append(element)
        self.open.append(element)
        self.pieces.clear()

    def characters(self, content: str) -> None:
        self.pieces.append(content)

    def endElement(self, name: str) -> None:
        self.open.pop().text = "".join(self.pieces).strip()
        self.pieces.clear()


def parse_xml(text: str, origin: str) -> Element:
    check_bytes(origin, len(text), MAX_DOCUMENT_BYTES)
    parser = DefusedExpatParser()
    builder = _TreeBuilder(parser, origin)
    parser.setContentHandler(builder)
    try:
        parser.feed(text.lstrip() if text.lstrip().startswith("<?xml") else text)
        parser.close()
    except SAXParseException as error:
        cause = f"this is not valid XML ({error.getMessage()}). Correct it, or export it again."
        raise at_line(origin, error.getLineNumber() or 1, cause) from None
    except DefusedXmlException:
        raise InputError(
            f"{origin} declares XML entities or refers to another file, which is not safe to "
            "read. Remove its DOCTYPE."
        ) from None
    return builder.open[0].children[0]
