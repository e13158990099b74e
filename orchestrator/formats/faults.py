"""Errors that know their line, and one message for all the faults of a file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from orchestrator.errors import InputError

MOST_FAULTS = 20  # that one message lists


class LineError(InputError):
    """The other lines may well be sound, which matters when an oracle prints a bad one."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


class ManyFaultsError(LineError):
    """Several faults, one to a line of the message. Its `line` is that of the first."""

    def __init__(self, faults: Sequence[InputError]) -> None:
        lines = [str(fault) for fault in faults[:MOST_FAULTS]]
        if len(faults) > MOST_FAULTS:
            lines.append(f"… and {len(faults) - MOST_FAULTS:,} more.")
        super().__init__("\n".join(lines), _line_of(faults[0]))
        self.faults = list(faults)


class Faults:
    """Collects faults, so that a user can mend them all before trying again."""

    def __init__(self) -> None:
        self.found: list[InputError] = []

    def add(self, fault: InputError) -> None:
        self.found += fault.faults if isinstance(fault, ManyFaultsError) else [fault]

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an InputError that the block raises, and go on after the block."""
        try:
            yield
        except InputError as fault:
            self.add(fault)

    def raise_any(self, *, by_line: bool = True) -> None:
        """Raise what was found: in the order of the lines, or else as it was added."""
        found = sorted(self.found, key=_line_of) if by_line else self.found
        if found:
            raise found[0] if len(found) == 1 else ManyFaultsError(found)


def at_line(origin: str, line: int, cause: str) -> LineError:
    return LineError(f"{origin}, line {line}: {cause}", line)


def _line_of(fault: InputError) -> int:
    return fault.line if isinstance(fault, LineError) else 0
