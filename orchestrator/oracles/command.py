"""A program as the oracle: the worklist on its input, results on its output."""

import math
import shutil
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from orchestrator import formats, shell
from orchestrator.campaign.changes.recording import message_about, why_refused
from orchestrator.campaign.journal.state import State
from orchestrator.campaign.queries import Answer, Results, list_faults
from orchestrator.errors import InputError, OracleError
from orchestrator.graph import Label
from orchestrator.oracles.base import RECORD_EVERY_SECONDS, Record
from orchestrator.oracles.process import OracleProcess
from orchestrator.spelling import option

_ORIGIN = "The oracle's output"
_SPARE_BYTES = 2**20  # it may print this much, and ten times its worklist

_Parser = Callable[..., tuple[Results, InputError | None]]


class CommandOracle:
    """Started without a shell, once a round. What it answered is kept even if it then fails."""

    def __init__(
        self, command: str, timeout: float | None = None, reading: formats.Reading | None = None
    ) -> None:
        try:
            self._words = shell.split(command)
        except ValueError as error:
            raise InputError(f"{option('oracle')} cannot be split into words: {error}.") from None
        if not self._words or not (program := shutil.which(self._words[0])):
            raise InputError(
                f'{option("oracle")}: "{"".join(self._words[:1])}" is not a program that can be '
                "run. It is started without a shell; for a script, write such as "
                f"{option('oracle', 'python lab.py')}."
            )
        self._words[0] = program  # Windows itself would not find lab.bat under the name lab
        if timeout is not None and not timeout > 0:
            raise InputError(f"{option('oracle_timeout')} is {timeout:g}. Give seconds, above 0.")
        self._timeout = math.inf if timeout is None else timeout
        self._reading = reading
        self._warned: set[str] = set()

    def __call__(self, state: State, record: Record) -> None:
        worklist = formats.worklist_csv(state.queries(state.pending), state.graph).encode()
        parse = partial(
            formats.parse_results,
            origin=_ORIGIN,
            graph=state.graph,
            tag=state.tag,
            reading=self._reading,
            warned=self._warned,
        )
        reply = _Reply(state, record, parse, 10 * len(worklist) + _SPARE_BYTES)
        deadline = time.monotonic() + self._timeout
        with OracleProcess.start(self._words, worklist) as process:
            try:
                while process.exit_status is None and not reply.overlong:
                    left = deadline - time.monotonic()
                    if left <= 0:
                        break
                    process.wait(min(left, RECORD_EVERY_SECONDS), reply.most_bytes)
                    reply.take(process)
            finally:
                status = process.exit_status
                process.stop()
                reply.take(process)

        causes = [cause for cause in (self._failure(status, reply), reply.fault) if cause]
        if causes or reply.answered < len(state.pending):
            tally = (
                f"{reply.answered:,} of its {len(state.pending):,} queries were answered, "
                "and those answers are recorded."
            )
            raise OracleError("\n".join([*(causes or ["The oracle left queries open."]), tally]))

    def _failure(self, status: int | None, reply: "_Reply") -> str | None:
        if reply.overlong:
            return f"The oracle printed more than {reply.most_bytes:,} bytes, and was stopped."
        if status is None:
            return (
                f"The oracle was stopped after {option('oracle_timeout', self._timeout)} seconds."
            )
        if status < 0:
            return f"The oracle was killed by signal {-status}."
        return f"The oracle failed with exit status {status}." if status else None


class _Reply:
    """Records an oracle's answers as they appear, and passes over those that cannot be taken."""

    def __init__(self, state: State, record: Record, parse: _Parser, most_bytes: int) -> None:
        self._state, self._record, self._parse = state, record, parse
        self._read = (0, False)  # how much output was last read, and whether that was all
        self._taken: dict[int, Answer] = {}
        self.most_bytes = most_bytes
        self.overlong = False
        self.fault: str | None = None

    @property
    def answered(self) -> int:
        return len(self._taken)

    def take(self, process: OracleProcess) -> None:
        ended_well = process.exit_status == 0  # asked first, as it may print more until it ends
        output = process.printed(self.most_bytes)
        self.overlong = len(output) > self.most_bytes
        now = (len(output), ended_well and not self.overlong)
        if now == self._read:
            return
        results, error = self._parse(output, complete=now[1])
        good, refusals = self._check_answers(results)
        # An answer that was recorded cannot be taken back here, whatever a later line says of it.
        refusals += [
            message_about(self._state, answer, "was recorded, and is now in doubt. See `correct`.")
            for edge, answer in self._taken.items()
            if edge not in good
        ]
        self.fault = "\n".join(filter(None, [str(error or ""), list_faults(refusals)])) or None
        if new := [answer for edge, answer in good.items() if edge not in self._taken]:
            try:
                self._record(replace(results, answers=new))
            except InputError as refused:  # someone cancelled or answered a query meanwhile
                raise OracleError(str(refused)) from None
        self._taken |= good
        self._read = now

    def _check_answers(self, results: Results) -> tuple[dict[int, Answer], list[str]]:
        """The new answers that the campaign can take, and a message for each that it cannot."""
        good: dict[int, Answer] = {}
        both_ways: set[int] = set()
        refusals = []
        for given in results.answers:
            # It answers this very worklist, so two ends name the test that was asked.
            answer = replace(given, test=given.test or self._state.test_of(given.edge))
            cause = why_refused(self._state, answer)
            if good.get(answer.edge, answer).realized != answer.realized:
                both_ways.add(answer.edge)
                cause = "is answered both ways."
            if cause:
                refusals.append(message_about(self._state, answer, cause))
            elif self._state.labels[answer.edge] == Label.PENDING:
                good[answer.edge] = answer
        return {edge: good[edge] for edge in good if edge not in both_ways}, refusals
