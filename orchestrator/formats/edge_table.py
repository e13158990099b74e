"""Graphs from tables with one edge in each row."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from orchestrator.errors import InputError
from orchestrator.formats.cells import read_ids, read_listing, require, warn_of_odd_ids
from orchestrator.formats.columns import Wanted, listed
from orchestrator.formats.headerless import guess_edge_roles
from orchestrator.formats.pool_table import PRA_ROLES, pool_from_table
from orchestrator.formats.reading import Reading
from orchestrator.formats.table import Table
from orchestrator.graph import Graph
from orchestrator.graph.build import build_graph
from orchestrator.graph.edges import number_ids
from orchestrator.graph.limits import quote

log = logging.getLogger(__name__)

_EDGE_ROLES = ("source", "target", "vertex", "p", "weight", "result", "crossmatch")
_POOL_ROLES = ("donor", "paired_recipient", "recipient", *PRA_ROLES)


def graph_columns(reading: Reading | None) -> Wanted:
    keys = (("source", "target"), ("donor", "recipient"))
    return Wanted(_EDGE_ROLES + _POOL_ROLES, keys, "source,target,p,weight", reading or Reading())


def graph_from_table(table: Table, wanted: Wanted, vertices: Sequence[str] | None = None) -> Graph:
    """`vertices` are those that a document declares; no edge may then name another."""
    if table.header is None and not len(table):
        raise InputError(
            f"{table.origin} is empty. Give a graph, such as a table of source,target."
        )
    table = table.with_roles(wanted, partial(guess_edge_roles, wanted))
    if table.typed:
        _warn_of_unused(table, wanted)
    if all(role in table for role in ("donor", "paired_recipient", "recipient")):
        return pool_from_table(table)
    if "source" not in table or "target" not in table:
        table = _donors_as_sources(table)

    alone: list[str] = []
    if "vertex" in table:
        is_edge = list(map(any, zip(table["source"], table["target"], strict=True)))
        alone = [name for name in read_ids(table.only([not x for x in is_edge]), "vertex") if name]
        table = table.only(is_edge)
    require(table, "source", "target")
    names = [""] * (2 * len(table))
    names[0::2], names[1::2] = read_ids(table, "source"), read_ids(table, "target")
    ids, ends = number_ids(names + alone if alone else names, first=vertices or ())
    if vertices is not None and len(ids) > len(vertices):
        stray = ids[len(vertices)]
        cause = f"the edge names {quote(stray)}, which is not among the nodes."
        raise table.fault(names.index(stray) // 2, cause)
    if table.typed:
        warn_of_odd_ids(table.origin, ids)
    ends = ends[: len(names)]
    return build_graph(ids, ends[0::2], ends[1::2], read_listing(table))


def _donors_as_sources(table: Table) -> Table:
    """Without their pairs, donors and recipients are the two sides of a plain graph."""
    if shared := (set(table["donor"]) & set(table["recipient"])) - {""}:
        raise InputError(
            f"{table.origin}: {quote(min(shared))} is both a donor and a recipient, and nothing "
            "says who is paired with whom. Add a paired_recipient column for a kidney pool, or "
            "give --column source=NAME --column target=NAME for a plain graph."
        )
    ends = {"source": table.roles["donor"], "target": table.roles["recipient"]}
    return replace(table, roles=table.roles | ends)


def _warn_of_unused(table: Table, wanted: Wanted) -> None:
    """A p or a result under an unknown name would otherwise be lost without a word."""
    if (unused := table.unused()) and not wanted.chosen:
        log.warning(
            "%s: left out %s. To use a column, give --column ROLE=NAME.",
            table.origin,
            listed([name or "a column without a name" for name, _ in unused]),
        )
