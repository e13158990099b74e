"""The report's tables, each cut to a size that keeps the page to a few megabytes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import escape

from orchestrator.audit.findings import Audit, Entry, Method
from orchestrator.campaign.journal.events import Kind
from orchestrator.campaign.journal.state import State
from orchestrator.campaign.matching import Match, matching_of
from orchestrator.stores.base import Record

MOST_ROWS = 1_000
TABLE_BYTES = 400_000
APPENDIX_BYTES = 2_500_000  # for the matches past the table's end, as plain lines

_ROUTINE = (Kind.CREATED, Kind.ROUND_OPENED, Kind.RECORDED, Kind.EXHAUSTED)
_METHODS = {Method.WITNESS: "witness", Method.SOLVED: "solved again", Method.CARRIED: "unchanged"}

Row = dict[str, Any]


@dataclass(frozen=True)
class Listing:
    rows: list[Row]
    total: int
    appendix: Sequence[str] = ()

    @property
    def left_out(self) -> int:
        return self.total - len(self.rows) - len(self.appendix)


def matching(state: State) -> Listing:
    best = matching_of(state)
    weighted = state.settings.objective == "weight"

    def row(match: Match, exchange: str = "") -> Row:
        weight = f"{match.weight:,}".removesuffix(".0") if weighted else ""
        return vars(match) | {"round": match.round or "given", "weight": weight, "in": exchange}

    rows = [row(match) for match in best.matches] if best.exchanges is None else []
    for number, exchange in enumerate(best.exchanges or (), 1):
        first, *others = exchange.matches
        rows += [row(first, f"{number}. {exchange.kind}"), *map(row, others)]
    shown = _listing(rows, len(rows)).rows
    link = state.graph.link
    lines, room = [], APPENDIX_BYTES
    for one in rows[len(shown) :]:
        line = (
            f"{one['in']} {one['source']} {link} {one['target']} ({one['round']}) {one['weight']}"
        )
        if (room := room - _size(line)) < 0:
            break
        lines.append(line.strip())
    return Listing(shown, len(rows), lines)


def rounds(audit: Audit, records: Sequence[Record]) -> Listing:
    """Each round, with the method by which its upper bound was checked."""
    proofs = {
        entry.round: proof
        for entry, proof in zip(audit.entries, _proofs_in_force(audit.entries), strict=True)
        if entry.kind in (Kind.ROUND_OPENED, Kind.RECORDED)
    }
    rows = (record | {"proof": proofs[place]} for place, record in enumerate(records, 1))
    return _listing(rows, len(records))


def changes(audit: Audit) -> Listing:
    """Every change that people made by hand. In the whole journal they would be easy to miss."""
    entries = [entry for entry in audit.entries if entry.kind not in _ROUTINE]
    return _listing(map(vars, entries), len(entries))


def journal(audit: Audit) -> Listing:
    rows = (vars(entry) | {"reason": "", "proof": _proof(entry)} for entry in audit.entries)
    return _listing(rows, len(audit.entries))


def _proof(entry: Entry) -> str:
    return _METHODS[entry.method] if entry.proved else "NOT PROVED"


def _proofs_in_force(entries: Iterable[Entry]) -> Iterator[str]:
    proof = ""
    for entry in entries:
        proof = proof if entry.method == Method.CARRIED else _proof(entry)
        yield proof


def _listing(rows: Iterable[Row], total: int) -> Listing:
    kept: list[Row] = []
    room = TABLE_BYTES
    for row in rows:
        room -= sum(_size(value) for value in row.values() if isinstance(value, str))
        if len(kept) == MOST_ROWS or room < 0:
            break
        kept.append(row)
    return Listing(kept, total)


def _size(text: str) -> int:
    """The most bytes that the text takes on the page."""
    return len(escape(text if text.isprintable() else ascii(text)).encode())
