"""The words for a result.

A positive crossmatch is a failed edge. So a word that only says "yes" or "no" is read where it
can mean just one thing, and refused elsewhere.
"""

from collections.abc import Iterable, Mapping

from orchestrator.errors import InputError
from orchestrator.graph.limits import quote
from orchestrator.graph.model import Label


def _words(realized: str, unrealized: str) -> dict[str, bool]:
    return dict.fromkeys(realized.split(), True) | dict.fromkeys(unrealized.split(), False)


_ANYWHERE = _words(
    "pass passed realized realised compatible", "fail failed unrealized unrealised incompatible"
)
_YES_OR_NO = _words("yes y true 1 1.0 1.00 1,0 1,00", "no n false 0 0.0 0.00 0,0 0,00")
_CROSSMATCH = _words("negative neg", "positive pos")
_PENDING = ("", "pending", "unqueried")

RESULT_WORDS = frozenset(_ANYWHERE | _YES_OR_NO | _CROSSMATCH)
WORD_OF_LABEL = {int(Label.REALIZED): "pass", int(Label.UNREALIZED): "fail"}


def parse_result(word: str, *, crossmatch: bool = False) -> bool:
    """Whether `word` says that an edge is realized."""
    return _parse(word, crossmatch, "")


def define_words(meanings: Iterable[tuple[str, str]]) -> dict[str, Label]:
    """A lab's own words, each of which means "pass", "fail" or "pending"."""
    labels = {"pass": Label.REALIZED, "fail": Label.UNREALIZED, "pending": Label.UNQUERIED}
    words: dict[str, Label] = {}
    for word, meaning in meanings:
        key, label = str(word).strip().casefold(), labels.get(str(meaning).strip().casefold())
        if not key or label is None:
            raise InputError(
                f"--word {quote(f'{word}={meaning}')}: write WORD=pass, WORD=fail or WORD=pending."
            )
        if words.setdefault(key, label) != label:
            raise InputError(f"--word gives {quote(word)} two meanings. Keep one.")
    return words


def parse_label(
    word: str, *, crossmatch: bool = False, words: Mapping[str, Label] | None = None
) -> Label:
    """What a cell says of an edge. An empty one says nothing."""
    if words and word.strip().casefold() in words:
        return words[word.strip().casefold()]
    if word.strip().casefold() in _PENDING:
        return Label.UNQUERIED
    realized = _parse(word, crossmatch, ", or leave the cell empty")
    return Label.REALIZED if realized else Label.UNREALIZED


def _parse(word: str, crossmatch: bool, alternative: str) -> bool:
    key = word.strip().casefold()
    for words in _ANYWHERE, (_CROSSMATCH if crossmatch else _YES_OR_NO):
        if key in words:
            return words[key]
    if key in _CROSSMATCH:
        raise InputError(
            f"{quote(word)} is ambiguous, since a positive crossmatch is a failed edge. "
            'Write pass or fail, or use a column named "crossmatch" (for one result: --crossmatch).'
        )
    if key in _YES_OR_NO:
        raise InputError(
            f"{quote(word)} is ambiguous for a crossmatch: it may mean positive, or passed. "
            "Write positive or negative, or compatible or incompatible."
        )
    advice = "positive or negative" if crossmatch else "pass or fail"
    raise InputError(f"{quote(word)} is not a result. Write {advice}{alternative}.")
