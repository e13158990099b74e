"""Errors that know their line, and one message for all the faults of a file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from orchestrator.campaign.queries import list_faults
from orchestrator.errors import InputError


class LineError(InputError):
    """A fault of one line. An oracle's other lines can still be read."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


class ManyFaultsError(LineError):
    """Several faults, one to a line of the message. Its `line` is that of the first."""

    def __init__(self, faults: Sequence[InputError]) -> None:
        super().__init__(list_faults(list(map(str, faults))), _line_of(faults[0]))
        self.faults = list(faults)


class Faults:
    """Collects faults, so that a user can mend them all before trying again."""

    def __init__(self) -> None:
        self.found: list[InputError] = []
        self._in_order = 0  # how many are from earlier files

    def add(self, fault: InputError) -> None:
        self.found += fault.faults if isinstance(fault, ManyFaultsError) else [fault]

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an InputError that the block raises, and go on after the block."""
        try:
            yield
        except InputError as fault:
            self.add(fault)

    def end_of_file(self) -> None:
        """Put this file's faults in the order of their lines. Later ones will follow them."""
        self.found[self._in_order :] = sorted(self.found[self._in_order :], key=_line_of)
        self._in_order = len(self.found)

    def error(self) -> InputError | None:
        """One error for all that was found."""
        self.end_of_file()
        if len(self.found) > 1:
            return ManyFaultsError(self.found)
        return self.found[0] if self.found else None

    def raise_any(self) -> None:
        if error := self.error():
            raise error


def at_line(origin: str, line: int, cause: str) -> LineError:
    return LineError(f"{origin}, line {line}: {cause}", line)


def _line_of(fault: InputError) -> int:
    return fault.line if isinstance(fault, LineError) else 0
