"""The words for a result.

A positive crossmatch is a failed edge. So a word that only says "yes" or "no" is read where it
can mean just one thing, and refused elsewhere.
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from orchestrator.errors import InputError
from orchestrator.graph.model import Label
from orchestrator.spelling import option
from orchestrator.text import quote

Words = Mapping[str, Label]  # by their `spelling`; Label.UNQUERIED says that there is no result yet


def _words(realized: str, unrealized: str) -> dict[str, Label]:
    passes = dict.fromkeys(realized.split("|"), Label.REALIZED)
    return passes | dict.fromkeys(unrealized.split("|"), Label.UNREALIZED)


_ANYWHERE = _words(
    "pass|passed|realized|realised|compatible",
    "fail|failed|unrealized|unrealised|incompatible|not compatible",
)
YES_OR_NO = _words("yes|y|true|1|1.0|1.00|1,0|1,00", "no|n|false|0|0.0|0.00|0,0|0,00")
_CROSSMATCH = _words("negative|neg|-ve", "positive|pos|+ve")
# "ND" is not among these, since it also stands for "not detected".
_NOT_YET = ("pending", "unqueried", "not done", "not tested", "not performed", "awaited")
_MISSING = ("", "na", "n/a", "nan", "null", "\\n")  # as R, pandas and databases write an empty cell

_SIGNS = _CROSSMATCH | _words("-", "+") | dict.fromkeys(_NOT_YET, Label.UNQUERIED)
_SIGN = "|".join(map(re.escape, sorted(_SIGNS, key=len, reverse=True)))
_ONE_CELL_TYPE = rf"([tb])(?:[ -]?cells?)?(?: ?[:=] ?| |-(?=neg|pos))?({_SIGN})"
_BY_CELL_TYPE = re.compile(rf"{_ONE_CELL_TYPE}(?: ?(?:[/,;&]|and)? ?{_ONE_CELL_TYPE})?")
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")

RESULT_WORDS = frozenset(_ANYWHERE | YES_OR_NO | _CROSSMATCH)
WORD_OF_LABEL = {int(Label.REALIZED): "pass", int(Label.UNREALIZED): "fail"}


class UnknownWordError(InputError):
    """A word that is no result in any column."""


class AmbiguousWordError(InputError):
    """A word that would be a result in the other kind of column."""


def spelling(word: str) -> str:
    """A word without differences of case, spacing and dashes, or a spreadsheet's apostrophe."""
    plain = unicodedata.normalize("NFKC", word).casefold().translate(_DASHES)
    return " ".join(plain.split()).removeprefix("'")


def define_words(meanings: Iterable[tuple[str, str]]) -> dict[str, Label]:
    """A lab's own words, each of which means "pass", "fail" or "pending"."""
    labels = {"pass": Label.REALIZED, "fail": Label.UNREALIZED, "pending": Label.UNQUERIED}
    words: dict[str, Label] = {}
    for word, meaning in meanings:
        key, label = spelling(str(word)), labels.get(spelling(str(meaning)))
        if not key or label is None:
            given = f"{option('words')} {quote(f'{word}={meaning}')}"
            raise InputError(f"{given}: write WORD=pass, WORD=fail or WORD=pending.")
        if words.setdefault(key, label) != label:
            raise InputError(f"{option('words')} gives {quote(word)} two meanings. Keep one.")
    return words


def parse_result(word: str, *, crossmatch: bool = False, words: Words | None = None) -> bool:
    """Whether `word` says that an edge is realized. One that gives no result yet is refused."""
    label = _parse(word, crossmatch, words, "")
    if label == Label.UNQUERIED:
        raise _no_result(word, crossmatch, "")
    return label == Label.REALIZED


def parse_label(word: str, *, crossmatch: bool = False, words: Words | None = None) -> Label:
    """What a cell says of an edge. An empty one says nothing, and so does "not done"."""
    return _parse(word, crossmatch, words, ", or leave the cell empty")


def known_label(word: str, *, crossmatch: bool, words: Words | None = None) -> Label | None:
    """As `parse_label`, with None for a word that it would refuse."""
    key = spelling(word)
    return words[key] if words and key in words else _usual_label(key, crossmatch)


def is_missing(word: str) -> bool:
    """Whether a cell is empty, as opposed to saying that a test is still to come."""
    return spelling(word) in _MISSING


def _usual_label(key: str, crossmatch: bool) -> Label | None:
    if key in _NOT_YET or key in _MISSING:
        return Label.UNQUERIED
    if key in _ANYWHERE:
        return _ANYWHERE[key]
    if not crossmatch:
        return YES_OR_NO.get(key)
    return _CROSSMATCH.get(key.removesuffix("."), _by_cell_type(key))


def _by_cell_type(key: str) -> Label | None:
    """Such as "T-/B+". Either positive fails, and a pass needs both the T and the B cells."""
    if not (found := _BY_CELL_TYPE.fullmatch(key)):
        return None
    labels = {_SIGNS[sign] for sign in (found[2], found[4]) if sign}
    if Label.UNREALIZED in labels:
        return Label.UNREALIZED
    if {found[1], found[3]} != {"t", "b"}:
        return None
    return Label.REALIZED if labels == {Label.REALIZED} else Label.UNQUERIED


def _parse(word: str, crossmatch: bool, words: Words | None, alternative: str) -> Label:
    key = spelling(word)
    label = known_label(word, crossmatch=crossmatch, words=words)
    # A lab's 0 may well be a pass, but its "positive" crossmatch never is.
    usual = _usual_label(key.rstrip("*"), crossmatch)
    says_fail = (key not in YES_OR_NO and usual == Label.UNREALIZED) or (crossmatch and key == "+")
    if label == Label.REALIZED and says_fail:
        raise InputError(
            f"{quote(word)} is a failed edge, and {option('words')} cannot make it a pass."
        )
    if label is not None:
        return label
    if _usual_label(key, crossmatch=True) is not None:
        raise AmbiguousWordError(
            f"{quote(word)} is ambiguous, since a positive crossmatch is a failed edge. "
            'Write pass or fail, or use a column named "crossmatch" '
            f"(for one result: {option('crossmatch', True)})."
        )
    if key in YES_OR_NO:
        raise AmbiguousWordError(
            f"{quote(word)} is ambiguous for a crossmatch: it may mean positive, or passed. "
            "Write positive or negative, or compatible or incompatible."
        )
    if crossmatch and _BY_CELL_TYPE.fullmatch(key):
        raise UnknownWordError(
            f"{quote(word)} is half a result. Give both the T and the B cells, as in T neg / B neg."
        )
    raise _no_result(word, crossmatch, alternative)


def _no_result(word: str, crossmatch: bool, alternative: str) -> UnknownWordError:
    advice = "positive or negative" if crossmatch else "pass or fail"
    return UnknownWordError(f"{quote(word)} is not a result. Write {advice}{alternative}.")
