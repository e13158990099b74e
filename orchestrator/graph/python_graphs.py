"""Reads a networkx graph or a list of pairs, with the p, weight and result of each edge."""

import logging
import math
import os
import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from orchestrator.errors import InputError
from orchestrator.graph.build import Listing, build_graph, warn_directed
from orchestrator.graph.keep import Fields, Keep, fields_of_nodes, with_attributes
from orchestrator.graph.limits import check_size
from orchestrator.graph.model import Floats, Graph, Label, Labels
from orchestrator.graph.result_heuristics import ColumnGuess, flat_fields
from orchestrator.graph.result_words import is_missing, parse_label
from orchestrator.graph.sides import USUAL_NAMES, checked_capacity, from_ends, with_capacities
from orchestrator.text import quote

log = logging.getLogger(__name__)

Edge = tuple[Hashable, Hashable, Mapping[Any, Any]]

# For attributes and columns, as `plain_name` spells them. A role's own name wins over these.
VALUE_NAMES = {
    "p": "prob probability chance psuccess successprobability",
    "weight": "score w value",
    "result": "results outcome testresult realized realised passed compatible",
    "crossmatch": "crossmatchresult xm xmresult xmatch",
}

_CROSSMATCH = re.compile(r"crossmatch|xmatch|xm(?![a-z])|xm(result|outcome)")
_ADVICE = "Give a networkx graph, a list of pairs such as [('a', 'b')], or read_graph(path)."


def graph_and_nodes(graph: Any, keep: Keep | None = None) -> tuple[Graph, Collection[Hashable]]:
    """Read a networkx graph of any kind, or pairs of ids, each perhaps followed by a dict.

    The attributes `p`, `weight`, `result` and `crossmatch` are read, under the names that a
    table's columns may have. Gives the graph, and the caller's object for each of its vertices.
    """
    keep = keep or Keep()
    if not _is_network(graph):
        edges = _pairs(graph)
        nodes = dict.fromkeys(node for edge in edges for node in edge[:2])
        return _from_edges("The list of pairs", {node: {} for node in nodes}, edges, keep), nodes
    origin = "The networkx graph"
    check_size(origin, vertices=len(graph), edges=graph.number_of_edges())
    if graph.is_directed():
        warn_directed(origin)
    return _from_edges(origin, graph.nodes, list(graph.edges(data=True)), keep), graph.nodes


def two_sided_and_nodes(graph: Any, keep: Keep) -> tuple[Graph, list[dict[str, Hashable]]]:
    """Likewise with two sides. Gives the caller's sources and targets, each by their ids.

    A node's `bipartite` attribute is 0 for a source and 1 for a target, and it may have a
    `capacity`. Without that attribute, as in a list of pairs, each edge goes from source to target.
    """
    is_network = _is_network(graph)
    origin = "The networkx graph" if is_network else "The list of pairs"
    edges = list(graph.edges(data=True)) if is_network else _pairs(graph)
    nodes = dict(graph.nodes) if is_network else {}
    declared: list[list[Hashable]] = [[], []]
    if is_network and (not graph.is_directed() or any("bipartite" in x for x in nodes.values())):
        edges = _from_sources(origin, nodes, edges)
        declared = [[node for node in nodes if nodes[node]["bipartite"] == side] for side in (0, 1)]
    sides = [dict.fromkeys([*declared[end], *(edge[end] for edge in edges)]) for end in (0, 1)]
    for side in sides:
        check_distinct(origin, side)
    by_id = [{str(node): node for node in side} for side in sides]
    ends = {end: [str(edge[at]) for edge in edges] for at, end in enumerate(USUAL_NAMES)}
    listing = read_attributes(origin, edges, keep, directed=False)
    built = from_ends(ends["source"], ends["target"], listing, declared=list(map(list, by_id)))
    fields = (
        [Fields.of_edges([edge[2] for edge in edges], ends, listing.place)]
        if keep != Keep()
        else []
    )
    for at, end in enumerate(USUAL_NAMES):
        records = {name: nodes.get(node, {}) for name, node in by_id[at].items()}
        capacities = {
            name: checked_capacity(one["capacity"], f"{origin}, node {quote(name)}")
            for name, one in records.items()
            if "capacity" in one
        }
        built = with_capacities(built, at, capacities)
        fields.append(Fields.of_people(end, [*records.values()], [*records], lambda _: "a node"))
    return with_attributes(built, keep, origin, fields), by_id


def _is_network(graph: object) -> bool:
    return all(hasattr(graph, name) for name in ("nodes", "edges", "is_directed"))


def _from_sources(origin: str, nodes: Mapping[Hashable, Any], edges: list[Edge]) -> list[Edge]:
    for node in (node for node in nodes if nodes[node].get("bipartite") not in (0, 1)):
        raise InputError(
            f'{origin}: the node {node!r} needs the attribute "bipartite": 0 for a source, '
            "or 1 for a target."
        )
    for u, v, _ in (edge for edge in edges if len({nodes[x]["bipartite"] for x in edge[:2]}) < 2):
        raise InputError(f"{origin}: the edge ({u!r}, {v!r}) has both its ends on one side.")
    return [(v, u, values) if nodes[u]["bipartite"] else (u, v, values) for u, v, values in edges]


def _pairs(pairs: Any) -> list[Edge]:
    is_table = hasattr(pairs, "columns")  # a data frame would give the names of its columns
    if is_table or isinstance(pairs, str | bytes | os.PathLike | Mapping) or not np.iterable(pairs):
        raise InputError(f"A {type(pairs).__name__} is not a graph. {_ADVICE}")
    edges: list[Edge] = []
    for number, pair in enumerate(pairs, 1):
        is_row = np.iterable(pair) and not isinstance(pair, str | bytes | Mapping)
        items = list(pair) if is_row else []
        if isinstance(pair, set | frozenset):
            items.sort(key=str)  # or the order would differ from run to run
        attributes = items.pop() if len(items) == 3 and isinstance(items[2], Mapping) else {}
        if len(items) != 2 or not all(map(_is_id, items)):
            raise InputError(
                f"The list of pairs, item {number}: {quote(repr(pair))} is not a pair of ids. "
                "Write ('a', 'b'), or with values ('a', 'b', {'p': 0.5, 'weight': 3})."
            )
        edges.append((items[0], items[1], attributes))
    return edges


def _is_id(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return value is not None and (isinstance(value, str) or str(value) not in ("nan", "<NA>"))


def check_distinct(origin: str, nodes: Collection[Hashable]) -> None:
    seen: dict[str, object] = {}
    for node in nodes:
        # Tables trim their cells, so ids that differ only in outer spaces collide too.
        if (other := seen.setdefault(str(node).strip(), node)) is not node:
            raise InputError(
                f"{origin}: the nodes {other!r} and {node!r} are the same as text. Rename one."
            )


def _from_edges(
    origin: str, nodes: Mapping[Hashable, Any], edges: Sequence[Edge], keep: Keep
) -> Graph:
    check_distinct(origin, nodes)
    position = {node: index for index, node in enumerate(nodes)}
    source, target = ([position[edge[end]] for edge in edges] for end in (0, 1))
    ids, listing = list(map(str, nodes)), read_attributes(origin, edges, keep)
    graph = build_graph(ids, source, target, listing)
    if not keep.asked(is_pool=False):
        return graph
    ends = {"source": [ids[at] for at in source], "target": [ids[at] for at in target]}
    of_edges = Fields.of_edges([edge[2] for edge in edges], ends, listing.place)
    of_nodes = fields_of_nodes(list(nodes.values()), ids, lambda at: f"node {quote(ids[at])}")
    return with_attributes(graph, keep, origin, [of_edges, *of_nodes])


def plain_name(name: str) -> str:
    """A name without case, spaces, punctuation or a remark in brackets.

    A remark that defines a code, such as "(1 = incompatible)", stays, and makes the name unknown.
    """
    return re.sub(r"(?<=.)\([^()=:\d]*\)|[\W_]", "", name.casefold())


def read_attributes(
    origin: str, edges: Sequence[Edge], keep: Keep, *, directed: bool = False
) -> Listing:
    """Each edge's p, weight and result, under any name that a table's column may have."""
    listing = Listing(origin, lambda row: f"edge ({edges[row][0]!r}, {edges[row][1]!r})")
    keys = list(dict.fromkeys(key for edge in edges for key in edge[2] if isinstance(key, str)))
    p, weight = (_keys_of(role, keys) for role in ("p", "weight"))
    results = _keys_of("result", keys) + _keys_of("crossmatch", keys)
    # "compatible" often holds what screening predicts, and a prediction must not count as a test.
    results = [key for key in results if plain_name(key) != "compatible"]
    listing = replace(listing, known=_labels(edges, results, listing))
    for key in keys:
        if key not in (*p, *weight, *results) and not keep.names_for(key, is_pool=directed):
            _check_unread(edges, key, listing, tuple if directed else frozenset)
    if renamed := [key for key in results if key not in VALUE_NAMES]:
        log.warning("%s: read %s as results that are already known.", origin, quote(renamed[0]))
    return replace(listing, p=_numbers(edges, p, listing), weight=_weights(edges, weight, listing))


def _weights(edges: Sequence[Edge], keys: list[str], listing: Listing) -> Floats:
    """Under a name such as "value", what does not read as weights is left out, not refused."""
    if "weight" in keys or not keys:
        return _numbers(edges, keys[:1], listing)
    try:
        values = _numbers(edges, keys, listing)
    except InputError:
        pass
    else:
        given = {(frozenset(e[:2]), v) for e, v in zip(edges, values, strict=True) if v == v}
        if len(given) == len(dict(given)) and not np.isinf(values).any():
            return values
    cause = "which does not give each edge one number as its weight"
    log.warning("%s: left out %s, %s.", listing.origin, quote(keys[0]), cause)
    return _numbers(edges, [], listing)


def _keys_of(role: str, keys: list[str]) -> list[str]:
    """The attributes that may give a role, with its own name first."""
    names = (role, *VALUE_NAMES[role].split())
    return sorted((key for key in keys if plain_name(key) in names), key=lambda key: key != role)


def _numbers(edges: Sequence[Edge], keys: list[str], listing: Listing) -> Floats:
    """Each edge's number under these keys. A role's own name wins, and others must agree."""
    values = np.full(len(edges), np.nan)
    for key in keys:
        for row, (_, _, attributes) in enumerate(edges):
            if keys[0] in VALUE_NAMES and key != keys[0] and attributes.get(keys[0]) is not None:
                continue
            number = _number(attributes.get(key), key, listing, row)
            if math.isnan(number):
                continue
            if key != keys[0] and not math.isnan(values[row]) and values[row] != number:
                cause = f"{quote(key)} and {quote(keys[0])} give different values. Keep one."
                raise InputError(f"{listing.where(row)}: {cause}")
            values[row] = number
    return values


def _number(value: Any, key: str, listing: Listing, row: int) -> float:
    if value is None or type(value) is float:
        return math.nan if value is None else value
    try:
        # By way of text, so that a 32-bit 0.1 stays 0.1.
        return float(str(value) if isinstance(value, np.floating | bool) else value)
    except (TypeError, ValueError, OverflowError):
        cause = f"{key} is {quote(str(value))}, which is not a number."
        raise InputError(f"{listing.where(row)}: {cause}") from None


def _word(value: object) -> str:
    return "" if value is None or str(value) == "nan" else str(value)


def _labels(edges: Sequence[Edge], keys: list[str], listing: Listing) -> Labels:
    """As in a table, a pass waits while another attribute says that a test is not done."""
    labels, waiting = np.zeros(len(edges), dtype=np.int8), []
    for key in keys:
        crossmatch = bool(_CROSSMATCH.search(plain_name(key)))
        for row, (_, _, attributes) in enumerate(edges):
            try:
                label = parse_label(word := _word(attributes.get(key)), crossmatch=crossmatch)
            except InputError as error:
                raise InputError(f"{listing.where(row)}: {error}") from None
            if label == Label.UNQUERIED:
                waiting += [row] * bool(word and not is_missing(word))
                continue
            if labels[row] not in (Label.UNQUERIED, label):
                cause = f"{keys[0]} and {key} contradict each other. Keep one of the two."
                raise InputError(f"{listing.where(row)}: {cause}")
            labels[row] = label
    labels[[row for row in waiting if labels[row] == Label.REALIZED]] = Label.UNQUERIED
    return labels


def _check_unread(edges: Sequence[Edge], key: str, listing: Listing, ends: type) -> None:
    """Warn of an unread attribute that looks like results; refuse it if it contradicts a pass."""
    # Under any other name, numbers say nothing of a test.
    by_name = ColumnGuess.of(key, [], {}).looks_like_results
    fields: dict[str, list[tuple[int, str]]] = {}
    for row, edge in enumerate(edges):
        if (value := edge[2].get(key)) is not None and (by_name or type(value) not in (int, float)):
            for name, inner in flat_fields(key, value):
                fields.setdefault(name, []).append((row, _word(inner)))
    rows = np.flatnonzero(listing.known == Label.REALIZED).tolist() if fields else []
    passed = {ends(edges[row][:2]) for row in rows}  # a parallel edge may hold the pass
    for name, cells in fields.items():
        guess = ColumnGuess.of(name, (word for _, word in cells), {})
        is_against = cache(guess.is_against_a_pass)
        for row, word in cells if passed else ():
            if ends(edges[row][:2]) in passed and is_against(word):
                raise InputError(
                    f"{listing.where(row)}: it has passed, but {quote(name)} is {quote(word)}. "
                    'Put the outcome of all its tests in "result", and remove the other attribute.'
                )
        if guess.looks_like_results:
            advice = 'To use it, name it "result" or "crossmatch".'
            cause = f"left out {quote(name)}, which looks like results"
            log.warning("%s: %s. %s", listing.origin, cause, advice)
