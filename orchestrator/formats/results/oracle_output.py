"""What an oracle prints. Unlike in a file, a bad line costs only its own answer."""

import logging
import re
from dataclasses import replace

from orchestrator.campaign.queries import Results
from orchestrator.errors import InputError
from orchestrator.formats.faults import Faults, LineError, at_line
from orchestrator.formats.files.json_parser import parse_json
from orchestrator.formats.files.source import Source
from orchestrator.formats.reading import Reading
from orchestrator.formats.results.reader import ResultsReader
from orchestrator.formats.results.unread import keys_among
from orchestrator.formats.tables.roles import is_column_name
from orchestrator.graph import Graph, Label
from orchestrator.graph.result_heuristics import mentions_failure
from orchestrator.graph.result_words import YES_OR_NO, known_label

log = logging.getLogger(__name__)

_MOST_RETRIES = 100  # each reads the whole output again; after them, the rest of it is given up


def parse_results(
    data: bytes,
    origin: str,
    graph: Graph,
    tag: str,
    *,
    complete: bool = True,
    reading: Reading | None = None,
    warned: set[str] | None = None,
) -> tuple[Results, InputError | None]:
    """The answers on the sound lines of an oracle's output, and one error for the other lines.

    A pass is left out if a bad line may fail the same edge. Unless the output is known to be
    `complete`, so is a last line without its line end: "1,2,n" may be what is left of
    "1,2,not done". Warnings that are in `warned` are not logged again, and new ones are added.
    """
    reading = reading or Reading()
    output = _Output(origin, data.splitlines(keepends=True))
    if not complete and data and not data.endswith((b"\n", b"\r")):
        cut = at_line(origin, len(output.lines), "the output stops in the middle of this line.")
        output.drop(len(output.lines), cut)
    reader = output.read(graph, tag, reading)
    if not reader.has_header and output.starts_badly(reader.faults):
        # That line may be a header of unknown names, under which "yes" could mean "positive".
        words = dict.fromkeys(YES_OR_NO, Label.UNQUERIED) | dict(reading.words)
        reader = output.read(graph, tag, replace(reading, words=words))
    answers = reader.finish()
    doubtful = (cells for cells in map(_cells, output.dropped) if _may_fail(cells, reading))
    if named := {key for cells in doubtful for key in keys_among(cells)}:
        answers = [a for a in answers if not a.realized or named.isdisjoint(reader.keys_of(a.edge))]

    warned = set() if warned is None else warned
    for warning in reader.warnings:
        if warning not in warned:
            warned.add(warning)
            log.warning("%s", warning)
    for fault in output.faults.found:
        reader.faults.add(fault)
    return Results(answers, None, Source(origin, data).sha256), reader.faults.error()


class _Output:
    """Lines, of which those that break the table are emptied, so that all keep their numbers."""

    def __init__(self, origin: str, lines: list[bytes]) -> None:
        self._origin = origin
        self._first = next((number for number, line in enumerate(lines, 1) if line.strip()), 0)
        self.lines = lines
        self.dropped: list[bytes] = []
        self.faults = Faults()

    def drop(self, number: int, fault: InputError) -> None:
        self.dropped.append(self.lines[number - 1])
        self.lines[number - 1] = b"\r\n"
        self.faults.add(fault)

    def starts_badly(self, faults: Faults) -> bool:
        refused = any(isinstance(x, LineError) and x.line == self._first for x in faults.found)
        return bool(self._first) and (refused or not self.lines[self._first - 1].strip())

    def read(self, graph: Graph, tag: str, reading: Reading) -> ResultsReader:
        while filled := [number for number, line in enumerate(self.lines, 1) if line.strip()]:
            reader = ResultsReader(graph, tag, reading, in_order=True)
            try:
                reader.read(Source(self._origin, b"".join(self.lines)))
            except InputError as error:
                if not self._drop_bad_json_lines(filled):
                    self._drop_line_of(error, filled)
            else:
                was_json = self.lines[filled[0] - 1].lstrip().startswith((b"{", b"["))
                if was_json or not self._drop_bad_json_lines(filled):
                    return reader
        return ResultsReader(graph, tag, reading)

    def _drop_line_of(self, error: InputError, filled: list[int]) -> None:
        """An error that names no line is about the first, which sets the table's layout."""
        number = error.line if isinstance(error, LineError) and error.line in filled else filled[0]
        is_header = number == filled[0] and any(map(is_column_name, _cells(self.lines[number - 1])))
        self.drop(number, error)
        if is_header or len(self.faults.found) > _MOST_RETRIES:
            self.dropped += self.lines[number:]
            self.lines[number:] = [b"\r\n"] * (len(self.lines) - number)

    def _drop_bad_json_lines(self, filled: list[int]) -> bool:
        """In JSON Lines, a parser of the whole would blame the line after an unclosed object."""
        if not any(re.fullmatch(rb"\{.*\}\s*", line) for line in self.lines):
            return False
        bad = {}
        for number in filled:
            try:
                parse_json(self.lines[number - 1].decode("utf-8-sig"), self._origin)
            except (InputError, UnicodeError):
                cause = "this is not one JSON object, with each key once."
                bad[number] = at_line(self._origin, number, cause)
        if 2 * len(bad) > len(filled) + 1:  # then it is the JSON that strayed into a table
            return False
        for number, fault in bad.items():
            self.drop(number, fault)
        return bool(bad)


def _may_fail(cells: list[str], reading: Reading) -> bool:
    return any(
        mentions_failure(cell)
        or known_label(cell, crossmatch=kind, words=reading.words) == Label.UNREALIZED
        for cell in cells
        for kind in (False, True)
    )


def _cells(line: bytes) -> list[str]:
    text = line.decode(errors="replace")
    cells = [cell.strip().strip('"') for cell in re.split(r"[,;|\t]", text)]
    return list(dict.fromkeys([*re.findall(r"[\w-]+", text), *cells]))
