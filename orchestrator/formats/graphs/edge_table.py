"""Graphs from tables with one edge in each row."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from orchestrator.errors import InputError
from orchestrator.formats.pools.pair_arcs import PAIR_ROLES, pool_from_pair_arcs
from orchestrator.formats.pools.pool_table import PRA_ROLES, pool_from_table
from orchestrator.formats.pools.unos import pool_from_unos, with_unos_roles
from orchestrator.formats.reading import Reading
from orchestrator.formats.results.columns import read_listing
from orchestrator.formats.tables.cells import (
    MISSING_ID,
    read_ids,
    require,
    warn_of_odd_ids,
    without_missing,
)
from orchestrator.formats.tables.fill_down import advise_fill_down, fill_column
from orchestrator.formats.tables.grids import grid_as_rows
from orchestrator.formats.tables.headers import (
    REGISTER_OF_PEOPLE,
    ends_option,
    guess_edge_roles,
    id_shape,
    settle_header,
)
from orchestrator.formats.tables.id_lists import warn_of_lists
from orchestrator.formats.tables.kept import checked_keep, fields_of_table, mark_kept
from orchestrator.formats.tables.model import Table
from orchestrator.formats.tables.roles import (
    NO_COLUMN,
    Wanted,
    column_option,
    id_space,
    is_column_name,
    plain,
    quoted_cells,
    role_named,
)
from orchestrator.graph import Graph, Label
from orchestrator.graph.attributes import RESERVED_NAMES
from orchestrator.graph.build import Listing, build_graph, number_ids
from orchestrator.graph.keep import MAX_ATTRIBUTE_NAME, Fields, attribute_name, with_attributes
from orchestrator.graph.result_words import parse_label
from orchestrator.graph.sides import USUAL_NAMES, from_ends
from orchestrator.spelling import option
from orchestrator.text import quote

log = logging.getLogger(__name__)

_EDGE_ROLES = ("source", "target", "vertex", "p", "weight", "result", "crossmatch")
_POOL_ROLES = ("donor", "paired_recipient", "recipient")
_KEYS = (("source", "target"), ("donor", "recipient"), PAIR_ROLES)

_ABOUT_PEOPLE = re.compile(
    r"blood|abo|hla|antigen|unacceptable|typing|(donor|recipient|patient)age"
)
# What tells two columns of one kind apart, as in from_city and to_city, or user_a and user_b.
_WHICH_END = re.compile(
    r"from|to|source|target|src|dst|start|end|left|right|first|second|\d|[abijxy]$"
)


def graph_columns(reading: Reading | None) -> Wanted:
    """In `reading`, a role may go by any name that its column may have, as "score" does."""
    reading = reading or Reading()
    checked_keep(reading)
    roles = _EDGE_ROLES + _POOL_ROLES + PAIR_ROLES + PRA_ROLES
    columns: dict[str, tuple[str, ...]] = {}
    for given, names in reading.columns.items():
        role = role_named(given) or given
        columns[role] = columns.get(role, ()) + names
    checked = replace(reading, columns=Reading.of(columns=columns).columns)
    return Wanted(roles, _KEYS, "source,target,p,weight", checked)


def graph_from_table(
    table: Table,
    wanted: Wanted,
    vertices: Sequence[str] | None = None,
    of_vertices: Sequence[Fields] = (),
) -> Graph:
    """A graph or a pool, whichever the table's columns describe.

    `vertices` are those that a document declares; no edge may then name another.
    `of_vertices` is what it says of them.
    """
    if table.header is None and not len(table):
        raise InputError(
            f"{table.origin} is empty. Give a graph, such as a table of source,target."
        )
    if table.hand_edited and (rows := grid_as_rows(table, wanted)) is not None:
        if "donor" in rows:
            return pool_from_table(rows, repair=False)
        return _two_sided(rows) if wanted.reading.two_sided else _graph(rows, None)
    if wanted.reading.two_sided and vertices is None:
        table, wanted = _with_own_header(table, wanted)
    if table.hand_edited or (
        table.header and vertices is None and not wanted.is_header(table.header)
    ):
        table, wanted = settle_header(table, wanted)
        if table.header is None and not len(table):
            return build_graph([], [], [], read_listing(table))
    table = table.with_roles(wanted, partial(guess_edge_roles, wanted))
    graph = _graph_or_pool(table, vertices, of_vertices)
    _warn_of_predictions(table, graph)
    return graph


def _with_own_header(table: Table, wanted: Wanted) -> tuple[Table, Wanted]:
    """A first row that names no ends is their header, if its words are unlike the ids below."""
    top, said = table.header or table.row(0), wanted.reading.header
    free = [at for at, name in enumerate(top) if name and not is_column_name(name)][:2]
    is_named = wanted.is_header(top) or {"source", "target"} & wanted.chosen.keys()
    if (
        is_named
        or said is False
        or len(free) < 2
        or any(id_shape(top[at]) != "word" for at in free)
    ):
        return table, wanted
    body = table if table.header else replace(table.without_first_row(), header=top)
    is_unlike = any("word" not in map(id_shape, body.columns[at][:100]) for at in free)
    if not (said or table.header or is_unlike or any(map(is_column_name, top))):
        return table, wanted
    columns = {**wanted.reading.columns, "source": (top[free[0]],), "target": (top[free[1]],)}
    return body, replace(wanted, reading=replace(wanted.reading, columns=columns))


def _graph_or_pool(
    table: Table, vertices: Sequence[str] | None, of_vertices: Sequence[Fields]
) -> Graph:
    if (unos := with_unos_roles(table)) is not None:
        unos = mark_kept(unos, is_pool=True)
        _warn_of_unused(unos)
        return pool_from_unos(unos)
    is_pool = all(role in table for role in _POOL_ROLES)
    has_ends = "source" in table and "target" in table
    has_pairs = not is_pool and not has_ends and all(role in table for role in PAIR_ROLES)
    table = mark_kept(table, is_pool=is_pool or has_pairs)
    if has_pairs:
        _warn_of_unused(table, "paired_recipient", "recipient")
        return pool_from_pair_arcs(table)
    _warn_of_unused(table, *PAIR_ROLES)
    if is_pool:
        return pool_from_table(table)
    if table.reading.two_sided and vertices is None:
        ends = {"source": table.roles.get("donor", 0), "target": table.roles.get("recipient", 0)}
        return _two_sided(table if has_ends else replace(table, roles=table.roles | ends))
    table = _with_sides_apart(table) if has_ends else _donors_as_sources(table)
    return _graph(table, vertices, of_vertices)


def _graph(
    table: Table, vertices: Sequence[str] | None, of_vertices: Sequence[Fields] = ()
) -> Graph:
    alone: list[str] = []
    fields = list(of_vertices)
    if "vertex" in table:
        is_edge = list(map(any, zip(table["source"], table["target"], strict=True)))
        rest = table.only([not x for x in is_edge])
        listed_alone = read_ids(rest, "vertex")
        alone = [name for name in listed_alone if name]
        fields.append(fields_of_table(rest, source=listed_alone, target=listed_alone))
        table = table.only(is_edge)
    table = _with_both_ends(table)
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
            quoted_cells(sorted(missing)),
        )
    if table.hand_edited:
        warn_of_odd_ids(table.origin, ids)
        warn_of_lists(table.origin, ids)
    ends = ends[: len(names)]
    graph = build_graph(ids, ends[0::2], ends[1::2], _listing(table))
    keep = checked_keep(table.reading)
    if not keep.asked(is_pool=False):
        return graph
    of_edges = fields_of_table(table, source=names[0::2], target=names[1::2])
    return with_attributes(graph, keep, table.origin, [of_edges, *fields])


def _two_sided(table: Table) -> Graph:
    """A row with one id and nothing else lists someone without edges."""
    if "-" in table["source"]:  # a row of dashes stands for units, or is a rule
        table = table.only([not set(table.row(row)) <= {"-", ""} for row in range(len(table))])
    if table.reading.fill_down:
        table = fill_column(table, min("source", "target", key=table.roles.__getitem__))
    declared: list[list[str]] = [[], []]
    if "" in table["source"] or "" in table["target"]:
        cells = zip(*(table[role] for role in table.roles), strict=True)
        is_alone = [sum(map(bool, row)) == 1 for row in cells]
        rest = table.only(is_alone)
        declared = [[one for one in read_ids(rest, end) if one] for end in USUAL_NAMES]
        if rest.hand_edited and (alone := [*declared[0], *declared[1]]):
            log.warning(
                "%s lists without an edge: %s. %s",
                table.origin,
                quoted_cells(alone),
                advise_fill_down(),
            )
        table = table.only([not one for one in is_alone])
    table = _with_both_ends(table)
    ends = {end: read_ids(table, end) for end in USUAL_NAMES}
    graph = from_ends(ends["source"], ends["target"], _listing(table), _side_names(table), declared)
    for ids in (graph.source_index, graph.target_index) if table.hand_edited else ():
        warn_of_odd_ids(table.origin, list(ids))
        warn_of_lists(table.origin, list(ids))
    keep = checked_keep(table.reading)
    if not keep.asked(is_pool=False):
        return graph
    return with_attributes(graph, keep, table.origin, [fields_of_table(table, **ends)])


def _side_names(table: Table) -> tuple[str, str]:
    """From the header, unless it says no more than source and target do."""
    given = (
        [id_space(name) or name for name in map(table.name, USUAL_NAMES)] if table.header else []
    )
    names = [re.sub("_(id|name|no|number|code)$", "", attribute_name(name)) for name in given]
    usable = [
        name
        for name in names
        if 0 < len(name) <= MAX_ATTRIBUTE_NAME
        and role_named(name) in (None, "donor", "recipient")
        and name not in RESERVED_NAMES - {"donor", "recipient"}
    ]
    return (usable[0], usable[1]) if len(set(usable)) == 2 else USUAL_NAMES


def _with_both_ends(table: Table) -> Table:
    grouped_by = min("source", "target", key=table.roles.__getitem__)
    if table.reading.fill_down:
        table = fill_column(table, grouped_by)
    require(table, grouped_by, advice=advise_fill_down() if table.hand_edited else "")
    require(table, "target" if grouped_by == "source" else "source")
    return table


def _listing(table: Table) -> Listing:
    try:
        return read_listing(table)
    except InputError:  # NA is sought only now, which spares a clean file the search
        return read_listing(without_missing(table))


def _warn_of_unused(table: Table, *idle_roles: str) -> None:
    """A p or a result under an unknown name would otherwise be lost without a word."""
    roles = {role: at for role, at in table.roles.items() if role not in idle_roles}
    ruled_out = {role for role, name in table.reading.columns.items() if NO_COLUMN in name}
    unused = [name for name, _ in replace(table, roles=roles).unused()]
    unused = [name for name in unused if role_named(name) not in ruled_out]
    if unused and table.hand_edited:
        log.warning(
            "%s: left out %s. To use a column, give %s; or, for a campaign, %s.",
            table.origin,
            quoted_cells([name or "a column without a name" for name in unused]),
            column_option({"ROLE": "NAME"}),
            option("keep", "NAME"),
        )


def _warn_of_predictions(table: Table, graph: Graph) -> None:
    """A column named "compatible" may hold what screening predicts, and not what a test found."""
    if plain(table.name("result")) != "compatible" or "result" in table.reading.columns:
        return
    if passed := int((graph.known == Label.REALIZED).sum()):
        failed = int((graph.known == Label.UNREALIZED).sum())
        words = sorted({cell.casefold() for cell in set(table["result"]) - MISSING_ID})
        yes = [w for w in words if parse_label(w, words=table.reading.words) == Label.REALIZED]
        advice = option("words", dict.fromkeys(yes, "pending"))
        log.warning(
            "%s: %s was read as results: %s passed and %s failed, and these will not be tested. "
            "If it only predicts, give %s to test those that passed, or %s to test every row.",
            table.origin,
            quote(table.name("result")),
            f"{passed:,}",
            f"{failed:,}",
            advice,
            column_option({"result": NO_COLUMN}),
        )


def _with_sides_apart(table: Table) -> Table:
    """Sources and targets may have ids of their own. Only Neo4j's id spaces make that certain."""
    names = [table.name("source"), table.name("target")]
    spaces = list(map(id_space, names))
    kinds = {_WHICH_END.sub("", plain(name)) for name in names}
    if spaces[0] == spaces[1] and (len(kinds) == 1 or all(map(is_column_name, names))):
        return table
    shared = set(table["source"]).intersection(table["target"]) - {""}
    if shared and spaces[0] != spaces[1]:
        for role, space in zip(("source", "target"), spaces, strict=True):
            table = table.with_cells(role, [n and f"{space}:{n}" for n in read_ids(table, role)])
        example = quote(f"{spaces[0]}:{min(shared)}")
        log.warning("%s: its id spaces overlap, so ids are written as %s.", table.origin, example)
    elif numbers := [name for name in shared if name.isdecimal()]:
        log.warning(
            "%s: %s is under both %s and %s, and was read as one vertex. If the two sides are "
            "numbered apart, give %s.",
            table.origin,
            quote(min(numbers)),
            *map(quote, names),
            option("two_sided", True),
        )
    return table


def _donors_as_sources(table: Table) -> Table:
    """Without their pairs, donors and recipients are the two sides of a plain graph."""
    donors, recipients = table["donor"], table["recipient"]
    is_register = len(set(donors)) == len(donors) and (
        any(_ABOUT_PEOPLE.search(plain(name)) for name, _ in table.unused())
        or (len(set(recipients)) == len(recipients) > 1 and sum(map(any, table.columns)) == 2)
    )
    if shared := (set(donors) & set(recipients)) - {""}:
        if is_register and donors == recipients:
            raise InputError(f"{table.origin}: {REGISTER_OF_PEOPLE}")
        first, second = table.roles["donor"], table.roles["recipient"]
        as_pairs = column_option({"donor_pair": first + 1, "recipient_pair": second + 1})
        raise InputError(
            f"{table.origin}: {quote(min(shared))} is both a donor and a recipient, and nothing "
            "says who is paired with whom. Add a paired_recipient column. If each id stands for "
            f"a pair, give {as_pairs}. For a plain graph, give {ends_option(first, second)}."
        )
    if is_register:
        log.warning(
            "%s: %s Here each row was read as a possible match.", table.origin, REGISTER_OF_PEOPLE
        )
    ends = {"source": table.roles["donor"], "target": table.roles["recipient"]}
    return replace(table, roles=table.roles | ends)
