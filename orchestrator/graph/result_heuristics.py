"""Whether a column or a field that is not read looks like results, and what in it denies a pass.

These are guesses from names and words. They never make a result: they only warn, or refuse.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from orchestrator.graph.model import Label
from orchestrator.graph.result_words import YES_OR_NO, Words, is_missing, known_label, spelling


def _any_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])({pattern})(?![a-z])")


_LAB_TEST = _any_word(r"[a-z]*(cross|x) ?match[a-z]*|[a-z]{0,4}xm|cdc|facs|flow|[tb] ?cells?")
_YES_IS_GOOD = _any_word(
    "results?|outcomes?|verdict|decision|compatib[a-z]*|pass(ed)?|reali[sz]ed|accepted|ok"
    "|success(ful)?|neg(ative)?|retest"
)
_YES_IS_BAD = _any_word(
    "pos(itive)?|fail(ed|ure)?|incompatib[a-z]*|unreali[sz]ed|reactive|rejected|declined|dsa"
)
# Such as "crossmatch date": about a test, and not its result.
_ABOUT_A_TEST = _any_word(
    "date|time|day|at|on|by|id|no|number|ref|tech[a-z]*|method|type|site|sample|serum|notes?"
    "|comments?|remarks?|done|due|required|requested|p|prob[a-z]*|chance|rate|cost|mcs|mfi"
    "|operator|scientist|analyst|initials"
)
_NUMBERED = re.compile(r"\b(no|number|sample|serum|day) \d|\by(es)? no?\b")  # not about a test
# These count only as a column's whole name.
_GOOD_VERDICT = re.compile("match(ed)?|final|suitable|approved|confirmed|valid|acceptable|cleared")
_BAD_VERDICT = re.compile("(repeat|retest) (required|needed)|void|invalid")
# In other graphs these may be a time or an amount, so the cells decide.
_PERHAPS_A_TEST = re.compile("t|b|flow|ahg|virtual|repeat|interpretation|conclusion")
_FAILURE = _any_word(
    r"[tb]?pos|positi(f|v[eoa]?)|\+ve|reactive|fail(s|ed|ure)?|(in|not )compatible|unreali[sz]ed"
    "|rejected|declined|unsuitable"
)
# These go against a pass wherever they stand.
_DOUBT = _any_word(
    "equivocal|inconclusive|indeterminate|borderline|uninterpretable|invalid|void|preliminary"
    "|provisional|mislabell?ed|in error|wrong (sample|serum|tube|donor|recipient|patient)|aboi"
    "|(not|false|no longer) (neg(ative)?|compatible)|(did not|didn't|not) pass(ed)?"
    "|do not (transplant|proceed|use)|contraindicated|(repeat|retest) (required|needed)"
)
_PLUS_SIGN = re.compile(r"(?<![a-z])([a-z]{0,4}xm|cdc|flow|[tb]( ?cells?)?|(cross|x) ?match) ?\+")
_UNFINISHED = _any_word("pending|awaited|outstanding|to follow|not (done|tested|performed)")
_UNCLEAR_RESULT = re.compile(r"weak.*|nd|[1-4]\+|\+/-|\?")
_BLOOD_GROUP = re.compile(r"(a|b|ab|o) ?(rh ?d?)? ?([-+]|[-+]ve|pos|neg|positive|negative)")
_ABOUT_BLOOD = _any_word("blood ?(group|type)?|abo|rh|bg")
_OF_THIS_TEST = _any_word(
    "weak(ly)?|strong(ly)?|borderline|repeat(ed)?|re-?(test|run)(ed)?|now|actually|corrected"
    "|amended|dsa|[tb]|(in|not )compatible"
)
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+.*")
_NUMBER = re.compile(r"-?[\d.]+")
_MOST_LEVELS = 8  # of fields within fields
_SAMPLE = 1_000  # cells, by which a column is judged

# Every cell that speaks against a pass holds one of these, unless its column looks like results.
FAILURE_HINT = re.compile(
    r"pos|fail|compatible|reali[sz]ed|reactive|\+|rejected|declined|unsuitable"
    f"|{_DOUBT.pattern}|{_UNFINISHED.pattern}"
)


@dataclass(frozen=True)
class ColumnGuess:
    """What a column's name and cells suggest about it."""

    words: Words
    is_lab_test: bool = False
    yes_means: Label | None = None  # where the name says so
    is_mostly_results: bool = False
    is_blood_group: bool = False

    @classmethod
    def of(cls, name: str, cells: Iterable[str], words: Words) -> "ColumnGuess":
        whole = re.sub(r"[\W_]+", " ", re.sub("(?<=[a-z])(?=[A-Z])", " ", name)).casefold().strip()
        spaced = "" if _ABOUT_A_TEST.search(_NUMBERED.sub("", whole)) else whole
        yes_means = None
        if _YES_IS_BAD.search(spaced) or _BAD_VERDICT.fullmatch(whole):
            yes_means = Label.UNREALIZED
        elif _YES_IS_GOOD.search(spaced) or _GOOD_VERDICT.fullmatch(whole):
            yes_means = Label.REALIZED
        sample = list(islice(filter(None, cells), _SAMPLE))

        def is_mostly(fits: Callable[[str, Words], bool]) -> bool:
            return 2 * sum(fits(cell, words) for cell in sample) >= max(len(sample), 1)

        if _PERHAPS_A_TEST.fullmatch(spaced):
            return cls(words, is_mostly(_is_said_of_a_test), None, is_mostly(_is_result))
        is_lab_test = bool(_LAB_TEST.search(spaced))
        if _ABOUT_BLOOD.search(whole) and not is_lab_test and yes_means is None:
            return cls(words, is_blood_group=True)
        return cls(words, is_lab_test, yes_means, is_mostly(_is_result))

    @property
    def looks_like_results(self) -> bool:
        return self.is_lab_test or self.yes_means is not None or self.is_mostly_results

    def role_for(self, cells: Sequence[str]) -> str:
        """The role to advise. A crossmatch column never takes a "yes" for a pass."""
        is_crossmatch = any(
            known_label(cell, crossmatch=True) is not None
            and known_label(cell, crossmatch=False) is None
            for cell in set(cells[:_SAMPLE])
        )
        yes_may_fail = self.is_lab_test or self.yes_means == Label.UNREALIZED
        return "crossmatch" if is_crossmatch or yes_may_fail else "result"

    def is_against_a_pass(self, cell: str) -> bool:
        """Whether this cell fails its edge, or leaves the result in doubt."""
        key = spelling(cell)
        if is_missing(cell) and key not in self.words:
            return False
        if self.is_blood_group and _BLOOD_GROUP.fullmatch(key):  # B+ is no B cell result here
            return False
        label = known_label(cell, crossmatch=True, words=self.words)
        if label is not None:
            return label == Label.UNREALIZED or (label == Label.UNQUERIED and self.is_lab_test)
        if key in YES_OR_NO and self.yes_means is not None:
            passes = YES_OR_NO[key] == self.yes_means
            return not passes or (self.is_lab_test and self.yes_means == Label.REALIZED)
        if self.is_lab_test or self.yes_means is not None:
            is_score = not self.is_lab_test and not any(map(str.isalpha, key)) and key != "+"
            return key not in ("-", "none") and not is_score and not _DATE.fullmatch(key)
        if self.is_mostly_results and " " not in key and key != "-":
            return True
        return _tells_of_a_failed_test(key)


def flat_fields(name: str, value: object, depth: int = 0) -> Iterator[tuple[str, object]]:
    """The values within a field, under names such as "lab.2.result". Lists lose their numbers."""
    if depth > _MOST_LEVELS or not isinstance(value, Mapping | list | tuple | set):
        yield name, value
    elif isinstance(value, Mapping):
        for key, inner in value.items():
            yield from flat_fields(f"{name}.{key}", inner, depth + 1)
    else:
        for number, inner in enumerate(value, 1):
            if not _NUMBER.fullmatch(str(inner)):
                yield from flat_fields(f"{name}.{number}", inner, depth + 1)


def mentions_failure(cell: str) -> bool:
    """Such as the remark "CMV positive", which is worth a warning and no more."""
    return bool(_FAILURE.search(spelling(cell)))


def _is_result(cell: str, words: Words) -> bool:
    label = known_label(cell, crossmatch=True, words=words)
    return label in (Label.REALIZED, Label.UNREALIZED) and spelling(cell) not in YES_OR_NO


def names_a_test(cell: str) -> bool:
    """Such as "B cell" or "T", in a table with a row for each test."""
    key = spelling(cell).replace("-", " ")
    return key in ("t", "b") or (len(key.split()) <= 3 and bool(_LAB_TEST.search(key)))


def _is_said_of_a_test(cell: str, words: Words) -> bool:
    key = spelling(cell)
    is_open = _DOUBT.search(key) or _UNFINISHED.fullmatch(key) or _UNCLEAR_RESULT.fullmatch(key)
    return _is_result(cell, words) or bool(is_open)


def _tells_of_a_failed_test(text: str) -> bool:
    """Such as "weak pos", "POS (MCS 210)" or "flow crossmatch still pending"."""
    if text == "+" or _PLUS_SIGN.search(text) or _DOUBT.search(text):
        return True
    is_of_a_test = bool(_LAB_TEST.search(text.replace("-", " ")))
    if is_of_a_test and _UNFINISHED.search(text):
        return True
    if not _FAILURE.search(text):
        return False
    rest = re.sub(r"neg(ative)?|\([^()]*\)|\b[a-z]*\d\w*", "", _FAILURE.sub("", text))
    is_alone = not re.search("[a-z]", rest)
    return is_alone or is_of_a_test or bool(_OF_THIS_TEST.search(text))
