"""Graphs from tables with one edge in each row."""

import logging
import shlex
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from orchestrator.errors import InputError
from orchestrator.formats.cell_lists import warn_of_lists
from orchestrator.formats.cells import read_ids, read_listing, require, warn_of_odd_ids
from orchestrator.formats.columns import (
    NO_COLUMN,
    Wanted,
    listed,
    plain,
    role_named,
)
from orchestrator.formats.fill_down import ADVICE, fill_column
from orchestrator.formats.grids import grid_as_rows
from orchestrator.formats.headerless import guess_edge_roles, settle_header
from orchestrator.formats.missing import MISSING_ID, without_missing
from orchestrator.formats.pair_arcs import PAIR_ROLES, pool_from_pair_arcs
from orchestrator.formats.pool_table import PRA_ROLES, pool_from_table
from orchestrator.formats.reading import Reading
from orchestrator.formats.sides import donors_as_sources, with_sides_apart
from orchestrator.formats.table import Table
from orchestrator.formats.unos import pool_from_unos, with_unos_roles
from orchestrator.graph import Graph, Label
from orchestrator.graph.build import build_graph, number_ids
from orchestrator.graph.result_words import parse_label
from orchestrator.text import quote

log = logging.getLogger(__name__)

_EDGE_ROLES = ("source", "target", "vertex", "p", "weight", "result", "crossmatch")
_POOL_ROLES = ("donor", "paired_recipient", "recipient")
_KEYS = (("source", "target"), ("donor", "recipient"), PAIR_ROLES)


def graph_columns(reading: Reading | None) -> Wanted:
    """In `reading`, a role may go by any name that its column may have, as "score" does."""
    reading = reading or Reading()
    roles = _EDGE_ROLES + _POOL_ROLES + PAIR_ROLES + PRA_ROLES
    columns: dict[str, tuple[str, ...]] = {}
    for given, names in reading.columns.items():
        role = role_named(given) or given
        columns[role] = columns.get(role, ()) + names
    checked = replace(reading, columns=Reading.of(columns=columns).columns)
    return Wanted(roles, _KEYS, "source,target,p,weight", checked)


def graph_from_table(table: Table, wanted: Wanted, vertices: Sequence[str] | None = None) -> Graph:
    """A graph or a pool, whichever the table's columns describe.

    `vertices` are those that a document declares; no edge may then name another.
    """
    if table.header is None and not len(table):
        raise InputError(
            f"{table.origin} is empty. Give a graph, such as a table of source,target."
        )
    if table.typed and (rows := grid_as_rows(table, wanted)) is not None:
        return pool_from_table(rows, as_typed=False) if "donor" in rows else _graph(rows, None)
    if table.typed or (table.header and vertices is None and not wanted.is_header(table.header)):
        table, wanted = settle_header(table, wanted)
        if table.header is None and not len(table):
            return build_graph([], [], [], read_listing(table))
    table = table.with_roles(wanted, partial(guess_edge_roles, wanted))
    graph = _graph_or_pool(table, vertices)
    _warn_of_predictions(table, graph)
    return graph


def _graph_or_pool(table: Table, vertices: Sequence[str] | None) -> Graph:
    if (unos := with_unos_roles(table)) is not None:
        _warn_of_unused(unos)
        return pool_from_unos(unos)
    is_pool = all(role in table for role in _POOL_ROLES)
    has_ends = "source" in table and "target" in table
    if not is_pool and not has_ends and all(role in table for role in PAIR_ROLES):
        _warn_of_unused(table, "paired_recipient", "recipient")
        return pool_from_pair_arcs(table)
    _warn_of_unused(table, *PAIR_ROLES)
    if is_pool:
        return pool_from_table(table)
    return _graph(with_sides_apart(table) if has_ends else donors_as_sources(table), vertices)


def _graph(table: Table, vertices: Sequence[str] | None) -> Graph:
    alone: list[str] = []
    if "vertex" in table:
        is_edge = list(map(any, zip(table["source"], table["target"], strict=True)))
        alone = [name for name in read_ids(table.only([not x for x in is_edge]), "vertex") if name]
        table = table.only(is_edge)
    grouped_by = min("source", "target", key=table.roles.__getitem__)
    if table.reading.fill_down:
        table = fill_column(table, grouped_by)
    require(table, grouped_by, advice=ADVICE if table.typed else "")
    require(table, "target" if grouped_by == "source" else "source")
    names = [""] * (2 * len(table))
    names[0::2], names[1::2] = read_ids(table, "source"), read_ids(table, "target")
    ids, ends = number_ids(names + alone if alone else names, first=vertices or ())
    if vertices is not None and len(ids) > len(vertices):
        stray = ids[len(vertices)]
        cause = f"the edge names {quote(stray)}, which is not among the nodes."
        raise table.fault(names.index(stray) // 2, cause)
    if vertices is None and (missing := MISSING_ID.intersection(ids)):
        log.warning(
            "%s: read as ids, though they may mean an empty cell: %s. If so, remove their rows.",
            table.origin,
            listed(sorted(missing)),
        )
    if table.typed:
        warn_of_odd_ids(table.origin, ids)
        warn_of_lists(table.origin, ids)
    ends = ends[: len(names)]
    try:
        listing = read_listing(table)
    except InputError:  # NA is sought only now, which spares a clean file the search
        listing = read_listing(without_missing(table))
    return build_graph(ids, ends[0::2], ends[1::2], listing)


def _warn_of_unused(table: Table, *idle_roles: str) -> None:
    """A p or a result under an unknown name would otherwise be lost without a word."""
    roles = {role: at for role, at in table.roles.items() if role not in idle_roles}
    ruled_out = {role for role, name in table.reading.columns.items() if NO_COLUMN in name}
    unused = [name for name, _ in replace(table, roles=roles).unused()]
    unused = [name for name in unused if role_named(name) not in ruled_out]
    if unused and table.typed:
        log.warning(
            "%s: left out %s. To use a column, give --column ROLE=NAME.",
            table.origin,
            listed([name or "a column without a name" for name in unused]),
        )


def _warn_of_predictions(table: Table, graph: Graph) -> None:
    """A column named "compatible" may hold what screening predicts, and not what a test found."""
    if plain(table.name("result")) != "compatible" or "result" in table.reading.columns:
        return
    if passed := int((graph.known == Label.REALIZED).sum()):
        failed = int((graph.known == Label.UNREALIZED).sum())
        words = sorted({cell.casefold() for cell in set(table["result"]) - MISSING_ID})
        yes = [w for w in words if parse_label(w, words=table.reading.words) == Label.REALIZED]
        advice = " ".join(f"--word {shlex.quote(f'{word}=pending')}" for word in yes)
        log.warning(
            "%s: %s was read as results: %s passed and %s failed, and these will not be tested. "
            "If it only predicts, give %s to test those that passed, or --column result=- to test "
            "every row.",
            table.origin,
            quote(table.name("result")),
            f"{passed:,}",
            f"{failed:,}",
            advice,
        )
