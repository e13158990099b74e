"""Counts, lists and users' own text, as messages and reports show them."""

import unicodedata
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

SIMULATED = "SIMULATED: these results were drawn at random, and say nothing of real tests."

_QUOTED_CHARACTERS = 60
_MOST_LISTED = 5
_BIDI_CONTROLS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """Spell out the characters that would move the cursor, or turn the text around."""
    if text.isprintable():
        return text
    return "".join(
        repr(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs") or char in _BIDI_CONTROLS
        else char
        for char in text
    )


def quote(text: str) -> str:
    """Users' text for a message: short, on one line, and with nothing that a terminal obeys."""
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:_QUOTED_CHARACTERS])
    return f'"{shown}…"' if len(text) > _QUOTED_CHARACTERS else f'"{shown}"'


def counted(number: float, one: str, many: str = "") -> str:
    """Such as "1 round" or "2,000 rounds"; `many` is a plural that takes more than an s."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def listed(places: "NDArray[Any]", describe: Callable[[int], str]) -> str:
    """The first few of these edges or vertices, and how many more there are."""
    more = len(places) - _MOST_LISTED
    first = "; ".join(map(describe, places[:_MOST_LISTED].tolist()))
    return f"{first}; and {more:,} more" if more > 0 else first
