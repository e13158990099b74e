"""Tells the formats of graphs and pools apart, by their text alone.

Most formats begin in a way of their own. A few are bare lines of ids, as a list of edges is, and
are known by how those lines fit together. Whatever fits none is a table.
"""

import logging
import re
from collections.abc import Callable
from importlib import import_module
from itertools import dropwhile

from orchestrator.errors import InputError
from orchestrator.formats.files.json_parser import is_json
from orchestrator.formats.files.source import Source
from orchestrator.formats.tables.headers import id_shape
from orchestrator.formats.tables.roles import Wanted, is_column_name
from orchestrator.graph import Graph

log = logging.getLogger(__name__)

_HEAD = 65_536
_SAMPLE = 500  # lines

Reader = Callable[[Source, Wanted], Graph]

# Each format's reader, as module:function, and how its text begins once empty lines are left out
# and spaces are single. The first that fits counts. A reader is imported only when it is needed.
FORMATS = {
    "graphs.matrix_market:read_matrix_market": r"%%?MatrixMarket",
    "graphs.graphml:read_xml": r"<([?!]|(\w+:)?(graphml|data|html|gexf|gxl|graph)[\s>/])",
    "pools.preflib:read_wmd": r"(.*\n)*? ?# ?(NUMBER ALTERNATIVES|ALTERNATIVE NAME \d+) ?:",
    "pools.preflib:read_old_wmd": r"(.*\n)*?\d+ ?, ?\d+\n ?1 ?, ?(Pair|Altruist|Alturist)\b",
    "graphs.dimacs:read_dimacs": r"(.*\n)*? ?p (edges?|col|graph|mat|sp|cnf) \d+ \d+\n",
    "graphs.gml:read_gml": r'(.*\n)*? ?(\w+ "[^"\n]*" )*graph\s*\[',
    "pools.nr_pairs:read_nr_pairs": r"Nr_Pairs ?=",
    "graphs.konect:read_two_sided": r"%+ ?bip(artite)?\b",
    "graphs.konect:read_directed": r"% ?asym( \w+)*\n",
    "pools.kidney_solver:read_input": r"(?!0 1\n)\d+ \d+\n ?-?\d+ -?\d+ \S+\n",
    "graphs.node_link:read_yaml": r"((#|---|```|%YAML|\w+:).*\n)*?[\"']?"
    r"(schema[\"']? ?: |(donors|recipients|data|nodes|edges|links)[\"']? ?:( [\[{&#]|\n[ #-]))",
    "graphs.networkx_edge_list:read_edge_list": r"( ?#.*\n)*+ ?\S+ \S+ \{.*\}\n",
}
_COMMENTS = r"(?: ?(?:[#%]|//|-- |```).*\n| ?/\*(?s:.*?)\*/\s*)*+ ?"
# Likewise, after any comments, for the formats that are not read.
_REFUSED = {
    "a Graphviz DOT file": r'(strict )?(di)?graph\b\s?("[^"\n]*"|[\w.]+)?\s*\{'
    r"|\S+ ?-[->] ?[^\s;]+;\n",
    "a Pajek network": r"\*(vertices|network|edges|arcs|edgeslist|arcslist|matrix)\s",
    "a LEDA graph": r"LEDA\.GRAPH\n",
    "a UCINET DL file": r"dl[\s,]+(n[rcm]?|format) ?[= ]",
    "a Netdraw VNA file": r"\*(node|tie) data\n",
    "a GDF file": r"(node|edge)def>",
    "a Tulip file": r"\(tlp ",
    "a Mermaid diagram": r"(graph|flowchart) (TB|TD|BT|LR|RL)\b",
    "a TSPLIB file": r"(\w+ ?:.*\n)++(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION",
    "a SteinLib file": r"33D32945 |SECTION Graph\n",
    "a DIMACS flow or assignment problem": r"(c\b.*\n)*+p (max|min|asn) \d+ \d+\n",
    "an RDF file": r"@prefix |<\w+:\S+> <\w+:\S+> .*\.\n",
    "a Cypher script": r"(CREATE|MERGE|MATCH) ?\(|:begin\n|UNWIND \[",
    "an SQL script": r"(CREATE|DROP) TABLE |INSERT INTO |PRAGMA \w+=|BEGIN TRANSACTION;",
    "a query's result with one line for each cell": r"(.*\n){0,3}(-\[ RECORD 1 \]|\*+ 1\. row \*)"
    r"|\w+ = \S+\n ?\w+ = \S+\n",
    "a list of Python tuples": r"\[?(\([^(),\n]++(,[^(),\n]++)++\)[,\]]?\s*){2}",
    "a graph6 or sparse6 file": r">>(di)?(graph|sparse)6<<|(?-i:([:&][?-~]{2,}+\n)++)\Z",
    "an HTML table": r"<(table|tr)[\s>]",
    "a LaTeX table": r"\\begin\{",
    "an adjacency list": r"([^\s,;]+ ?:( .*)?\n ?){2,}+\Z"
    r"|(\S+ \d+\n)++\S+ \{.*\}\n|(\S+ (->|→) [^\s,]+\n)*+\S+ (->|→) \S+,? ",
}
_SAVE_AS = (
    "Save it as GraphML, GML, or CSV with one edge in each row under the header source,target."
)


def find_reader(source: Source, wanted: Wanted) -> Reader | None:
    """The reader of a text's format, or None for a table.

    Raises InputError for a format that is known and not read.
    """
    ends_given = any(role in wanted.chosen for role in ("source", "donor", "donor_pair"))
    if (name := _detect(source.text, source.origin, ends_given=ends_given)) is None:
        return None
    module, _, function = name.partition(":")
    reader: Reader = getattr(import_module(f"orchestrator.formats.{module}"), function)
    return reader


def _detect(text: str, origin: str, *, ends_given: bool) -> str | None:
    """Where the user has named the columns of ids, bare lines of ids are a table."""
    if is_json(text):
        return "graphs.node_link:read_json"
    head = re.sub(r" ?\n(\s*\n)?", "\n", re.sub(r"[^\S\n]+", " ", text[:_HEAD] + "\n")).lstrip()
    name = next((name for name, sign in FORMATS.items() if re.match(sign, head, re.I)), None)
    if name not in (None, "pools.kidney_solver:read_input"):  # which is bare numbers, as others are
        return name
    if not ends_given and _is_metis(text):
        raise _not_read(origin, "a METIS graph")
    if name and _has_failure_chances(text):
        return "pools.inesc:read_inesc"
    if name:
        if "-1" not in text[-_SAMPLE:] and _is_adjacency_list(text):
            raise _not_read(origin, "an adjacency list")
        return name
    uncommented = re.sub(rf"\A{_COMMENTS}", "", head, count=1)
    for what, sign in _REFUSED.items():
        if re.match(sign, uncommented, re.I):
            raise _not_read(origin, what)
    lines = [line.strip() for line in head.split("\n")[:-1][:_SAMPLE]]
    if ends_given or not lines or _names_columns(lines[0]):
        return None
    if all(map(_is_graph6, lines)):
        raise _not_read(origin, "a graph6 file")
    if _is_tgf(text, origin):
        return "graphs.tgf:read_tgf"
    if _is_lgl(lines):
        return "graphs.lgl:read_lgl"
    if _is_adjacency_list(text):
        raise _not_read(origin, "an adjacency list")
    return None


def _not_read(origin: str, what: str) -> InputError:
    return InputError(f"{origin} looks like {what}, which is not read. {_SAVE_AS}")


def _names_columns(line: str) -> bool:
    """Names of one letter, such as u and v, may as well be ids."""
    names = [name for name in re.split(r"[\s,;|]+", line) if is_column_name(name)]
    return len(names) > 1 and max(map(len, names)) > 1


def _has_failure_chances(text: str) -> bool:
    """INESC TEC's pools begin as kidney_solver's do, but go on with a lone number."""
    return bool(re.search(r"\n[ \t]*[01]?\.?\d+(e-\d+)?[ \t]*\n\s*[\d.]", text))


def _is_graph6(line: str) -> bool:
    """One character for the number of vertices, then one for every six pairs of them."""
    if not re.fullmatch("[?-~]{2,}", line):
        return False
    count = ord(line[0]) - ord("?")
    return (
        len(line) > 300 if line[0] == "~" else len(line) == 1 + (count * (count - 1) // 2 + 5) // 6
    )


def _is_metis(text: str) -> bool:
    """The counts and perhaps a code for weights, then each vertex's neighbours on its line."""
    top = re.match(
        r"(?:\s*%.*\n)*+\s*(\d{1,9})[ \t]+(\d{1,9})(?:[ \t]+([01]{1,3})( \d)?)? *\n", text
    )
    if not top or text.count("\n", top.end()) > int(top[1]) + text.count("%") + 9:
        return False
    sized, vertex_weights, edge_weights = map(int, (top[3] or "").zfill(3))
    skipped = sized + vertex_weights * int(top[4] or 1)
    lines = (line for line in text[top.end() :].split("\n") if not line.startswith("%"))
    lists = {str(v): line.split()[skipped :: 1 + edge_weights] for v, line in enumerate(lines, 1)}
    return sum(map(len, lists.values())) == 2 * int(top[2]) > 2 and _is_mutual(lists)


def _is_mutual(neighbours: dict[str, list[str]]) -> bool:
    arcs = {(vertex, other) for vertex, others in neighbours.items() for other in others}
    is_simple = len(arcs) == sum(map(len, neighbours.values()))
    return is_simple and all(one != other and (other, one) in arcs for one, other in arcs)


def _is_tgf(text: str, origin: str) -> bool:
    """Under the first lone #, the lines join ids that start the lines above it."""
    middle = re.search(r"\n *# *\n", text) if "#" in text else None
    if not middle:
        return False
    nodes = [line.split() for line in text[: middle.start()].split("\n") if line.strip()]
    ids = {words[0] for words in nodes}
    if len(ids) < len(nodes) or any(name[0] in "#%" for name in ids):
        return False
    edges = [line.split()[:2] for line in text[middle.end() :].split("\n") if line.strip()]
    if 2 * sum(len(ends) == 2 and ids.issuperset(ends) for ends in edges) < max(len(edges), 1):
        return False
    if all(len(words) == 2 and words[0] != words[1] for words in nodes) and any(
        words[1] in ids for words in nodes
    ):
        log.warning(
            "%s was read as a list of edges. If it is a TGF file, remove the lines above the #.",
            origin,
        )
        return False
    return True


def _is_lgl(lines: list[str]) -> bool:
    """Every comment is one word that is like the ids under it, and those have at most a number."""
    heads = [line[1:].strip() for line in lines if line.startswith("#")]
    rows = [line.split() for line in lines if not line.startswith("#")]
    if not rows or not lines[0].startswith("#") or any(len(h.split()) != 1 for h in heads):
        return False
    if any(len(row) > 2 or re.search("[,;|]", row[0]) for row in rows):
        return False
    weights = [row[1] for row in rows if len(row) == 2]
    if any(id_shape(weight) != "0" for weight in weights):
        return False
    names = {row[0] for row in rows}
    if not weights or (len(heads) > 1 and names.intersection(heads)):
        return True
    shapes = set(map(id_shape, names))
    if not shapes.issuperset(map(id_shape, heads)):
        return False
    if shapes == {"0"}:  # a comment such as "# 2024" is far from the ids
        return len(heads) > 1 and max(map(len, heads)) <= max(map(len, names))
    return len(heads) > 1 or "word" not in shapes


def _is_adjacency_list(text: str) -> bool:
    """Each line starts with a vertex of its own, and goes on with any number of others."""
    lines = text[:_HEAD].split("\n")[: None if len(text) < _HEAD else -1]
    lines = [line for line in lines if line.strip() and line.lstrip()[0] not in "#%"]
    mark = next((mark for mark in "\t;," if any(mark in line for line in lines[:9])), None)
    rows = [[cell.strip() for cell in line.split(mark)] for line in lines[:_SAMPLE]]
    rows = list(dropwhile(lambda row: len(row) == 1, rows))  # titles
    neighbours = {row[0]: row[1:] for row in rows}
    widths = set(map(len, rows))
    if len(neighbours) < len(rows) or max(widths, default=0) < 3 or any(map(_names_columns, lines)):
        return False
    if len(widths) == 1:
        return _is_mutual(neighbours)
    ids = {name for row in rows for name in row[:2]} - {""}
    further = [name for row in rows for name in row[2:]]
    # One line of another width may be a title, or a header without a name for the row names.
    is_ragged = len(set(map(len, rows[1:]))) > 1 or len(rows[0]) > len(rows[1])
    return is_ragged and 2 * sum(map(ids.__contains__, further)) > len(further)
