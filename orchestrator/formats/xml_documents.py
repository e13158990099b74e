"""GraphML, and pools in XML. Entities are refused, so nothing is fetched or multiplied."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml.common import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from orchestrator.errors import InputError
from orchestrator.formats.columns import Wanted
from orchestrator.formats.faults import at_line
from orchestrator.formats.kep import read_kep
from orchestrator.formats.node_link import graph_from_records
from orchestrator.formats.source import MAX_DEPTH, MAX_DOCUMENT_BYTES, check_bytes, too_deep
from orchestrator.graph import Graph
from orchestrator.text import quote

_NOT_READ = {"gexf": "a GEXF file", "gxl": "a GXL file", "graph": "an XGMML file"}


@dataclass(slots=True)
class _Element:
    tag: str  # without its namespace
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["_Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["_Element"]:
        return [child for child in self.children if child.tag == tag]

    def descendants(self) -> Iterator["_Element"]:
        for child in self.children:
            yield child
            if child.tag != "data":  # which holds other programs' own markup
                yield from child.descendants()

    def facts(self) -> dict[str, Any]:
        return self.attributes | {child.tag: child.text for child in self.children}


class _TreeBuilder(ContentHandler):
    def __init__(self, parser: DefusedExpatParser, origin: str) -> None:
        super().__init__()
        self.parser, self.origin = parser, origin
        self.open = [_Element("", {}, 0)]
        self.pieces: list[str] = []

    def startElement(self, name: str, attrs: Any) -> None:
        element = _Element(name.rpartition(":")[2], dict(attrs), self.parser.getLineNumber() or 0)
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


def read_xml(text: str, origin: str, wanted: Wanted) -> Graph:
    root = _parse(text, origin)
    if root.tag == "graphml":
        return _graphml(root, origin, wanted)
    if root.tag == "data":
        return read_kep(_kep_document(root, origin), origin)
    raise InputError(
        f"{origin} is {_NOT_READ.get(root.tag, f'a {quote(root.tag)} document')}. Of XML, only "
        "GraphML and kidney pools are read. Save it as GraphML or CSV."
    )


def _parse(text: str, origin: str) -> _Element:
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


def _graphml(root: _Element, origin: str, wanted: Wanted) -> Graph:
    graphs = root.all("graph")
    if len(graphs) != 1:
        raise InputError(f"{origin} holds {len(graphs)} graphs. Give a file with one.")
    names: dict[str, str] = {}
    defaults: dict[str, str] = {}
    for key in root.all("key"):
        if key.attributes.get("for", "all") in ("edge", "all"):
            code = key.attributes.get("id", "")
            names[code] = key.attributes.get("attr.name", code)
            for default in key.all("default"):
                defaults[names[code]] = default.text
    nodes, edges, lines = [], [], []
    directed = graphs[0].attributes.get("edgedefault") == "directed"
    for element in graphs[0].descendants():
        if element.tag == "hyperedge":
            raise at_line(origin, element.line, "a hyperedge cannot be matched. Remove it.")
        if element.tag == "node":
            nodes.append((element.attributes.get("id"), f"line {element.line}"))
        elif element.tag == "edge":
            data = {item.attributes.get("key", ""): item.text for item in element.all("data")}
            ends = {end: element.attributes.get(end) for end in ("source", "target")}
            edges.append(defaults | {names.get(k, k): value for k, value in data.items()} | ends)
            lines.append(element.line)
            directed |= element.attributes.get("directed") == "true"
    return graph_from_records(origin, wanted, nodes, edges, lines, directed=directed)


def _kep_document(root: _Element, origin: str) -> dict[str, Any]:
    """kep_solver's form, to which the Glasgow generator adds a list of recipients."""
    donors = []
    recipients = [
        person.facts() | {"id": person.facts().get("recip_id")}
        for group in root.all("recipients")
        for person in group.children
    ]
    for entry in root.children:
        if entry.tag == "recipients":
            continue
        if entry.tag != "entry" or "donor_id" not in entry.attributes:
            raise at_line(origin, entry.line, 'each donor should be an <entry donor_id="…">.')
        donors.append(
            {
                "id": entry.attributes["donor_id"],
                "altruistic": entry.facts().get("altruistic"),
                "sources": [
                    item.text
                    for group in entry.all("sources")
                    for item in group.children or [group]
                    if item.text
                ],
                "matches": [m.facts() for group in entry.all("matches") for m in group.children],
            }
        )
    return {"donors": donors, "recipients": recipients}
