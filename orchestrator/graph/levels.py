"""What a cycle or a chain counts at each level of a ranked objective, in whole units.

To add a level, write a function from `_Facts` to `Rule`, list it in `_RULES`, and give its name and
sense in `objectives.SENSES`. The solver and the audit need no change.

Numbers count exactly as they were written, while the largest has at most EXCHANGE_DIGITS digits in
the level's unit (UK_SCORE_DIGITS for `uk-score`, whose age term alone takes five decimal places).
Beyond that each is rounded to the nearest unit, and the level is then the sum of the rounded
numbers, for values and bounds alike. `Ranking.warnings` says so.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal, InvalidOperation
from fractions import Fraction
from typing import NoReturn, Self

import numpy as np

from orchestrator.errors import InputError
from orchestrator.graph.attributes import (
    DONOR_AGE,
    DONOR_BLOOD_GROUP,
    OLDEST_AGE,
    RECIPIENT_BLOOD_GROUP,
    Owner,
)
from orchestrator.graph.gains import EXACT, EXCHANGE_DIGITS, places_left, places_needed
from orchestrator.graph.model import Floats, Graph, Indices, Integers, Mask, Pool
from orchestrator.objectives import Sense, sense_of
from orchestrator.spelling import option
from orchestrator.text import counted, listed, quote

HIGHLY_SENSITIZED = 0.8  # the PRA from which a recipient counts as such
UK_SCORE_DIGITS = 9

_BLOOD_GROUPS = ("O", "A", "B", "AB")
_AGE_PLACES = 6  # the square of a gap in ages must fit in 64 bits
_LARGEST_EXPONENT = 308  # of a user's number, as of a weight


@dataclass(frozen=True, eq=False)
class Rule:
    """An exchange counts the sum of these parts, in units of 10**-places. None is negative."""

    # For each edge, as a transplant.
    by_edge: Integers | None = None
    # For each transplant, from its donor and from the recipient's own donor who gives on. At the
    # end of a chain it is whichever of theirs counts most, and nothing if they have none.
    by_donors: Callable[[Indices, Indices], Integers] | None = None
    # Once, from whether it is a chain, its size in donors, and its number of back arcs, which only
    # size 3 has. More back arcs must never be worse, and chains over size 3 must count alike.
    by_shape: Callable[[bool, int, int], int] = lambda chain, size, back_arcs: 0
    places: int = 0
    rounded: bool = False


def _effective_two_way(facts: "_Facts") -> Rule:
    def count(chain: bool, size: int, back_arcs: int) -> int:
        return size == 2 or (size == 3 and (chain or back_arcs > 0))

    return Rule(by_shape=count)


def _transplants(facts: "_Facts") -> Rule:
    return Rule(by_edge=np.ones(facts.graph.edge_count, dtype=np.int64))


def _three_way(facts: "_Facts") -> Rule:
    return Rule(by_shape=lambda chain, size, back_arcs: size == 3)


def _back_arcs(facts: "_Facts") -> Rule:
    return Rule(by_shape=lambda chain, size, back_arcs: back_arcs + chain if size == 3 else 0)


def _uk_score(facts: "_Facts") -> Rule:
    """The arc's score, plus 3 if d ≤ 20, plus (70 - d)² / 100,000. d is the donors' age gap."""
    ages, (scores, which) = facts.ages(), facts.scores()
    age_places = min(places_needed(ages), _AGE_PLACES)
    age, year = _units(ages, age_places), 10**age_places
    needed = max(places_needed(scores), 5 + 2 * places_needed(ages))
    places = min(needed, places_left(max(scores, default=Decimal(0)) + 4, UK_SCORE_DIGITS))
    finer = 5 + 2 * age_places - places  # than the level's unit, the age term's is

    def age_term(donor: Indices, own_donor: Indices) -> Integers:
        gap = np.abs(age[donor] - age[own_donor])
        term: Integers = 300_000 * year**2 * (gap <= 20 * year) + (70 * year - gap) ** 2
        if finer <= 0:
            return term * np.int64(10**-finer)
        return (term + np.int64(10**finer // 2)) // np.int64(10**finer) if finer < 19 else 0 * term

    return Rule(_units(scores, places)[which], age_term, places=places, rounded=places < needed)


def _score(facts: "_Facts") -> Rule:
    return _numbers_by_edge(*facts.scores())


def _sensitized(facts: "_Facts") -> Rule:
    return Rule(by_edge=(facts.pra() >= HIGHLY_SENSITIZED)[facts.graph.target].astype(np.int64))


def _identical_blood_groups(facts: "_Facts") -> Rule:
    donor, recipient = facts.blood_groups()
    same = donor[facts.pool.edge_donor] == recipient[facts.graph.target]
    return Rule(by_edge=same.astype(np.int64))


def _exchanges(facts: "_Facts") -> Rule:
    return Rule(by_shape=lambda chain, size, back_arcs: 1)


def _recipients_number(facts: "_Facts") -> Rule:
    """The level has the name of the column."""
    return _numbers_by_edge(facts.recipients_numbers(facts.level), facts.graph.target)


_RULES: dict[str, Callable[["_Facts"], Rule]] = {
    "effective-two-way": _effective_two_way,
    "transplants": _transplants,
    "three-way": _three_way,
    "back-arcs": _back_arcs,
    "uk-score": _uk_score,
    "score": _score,
    "sensitized": _sensitized,
    "identical-blood-groups": _identical_blood_groups,
    "exchanges": _exchanges,
}


@dataclass(frozen=True, eq=False)
class Level:
    name: str
    sense: Sense
    rule: Rule

    @classmethod
    def of(cls, name: str, graph: Graph, pool: Pool, present: Mask) -> Self:
        """Raises InputError if the pool lacks the level's data for a `present` arc."""
        rule = _RULES.get(name, _recipients_number)(_Facts(name, graph, pool, present))
        return cls(name, sense_of(name), rule)

    @property
    def sign(self) -> int:
        """Times this, more is better."""
        return 1 if self.sense == "most" else -1

    @property
    def can_be_priced(self) -> bool:
        """Whether a witness can bound it without knowing back arcs, or who gives on."""
        return not self.rule.by_donors and self.name != "back-arcs"

    def amount(self, units: int) -> Fraction:
        """Units in the users' terms."""
        return units / Fraction(10) ** self.rule.places

    def decimal(self, units: int) -> str:
        """The same as text, such as 918.51789."""
        return f"{Decimal(f'{units}e{-self.rule.places}'):f}"


@dataclass(frozen=True, eq=False)
class _Facts:
    """Reads what a level needs, and raises InputError if someone on a present arc lacks it."""

    level: str
    graph: Graph
    pool: Pool
    present: Mask

    def scores(self) -> tuple[list[Decimal], Integers]:
        """The distinct scores, and which of them each edge has."""
        weight = self.graph.weight
        is_valid = np.isfinite(weight) & (weight >= 0)
        if (lacking := self.present & ~is_valid).any():
            self._refuse("score", "a number, 0 or more", "arc", lacking, self.graph.describe)
        distinct, which = np.unique(np.where(is_valid, weight, 0), return_inverse=True)
        return [Decimal(repr(score)) for score in distinct.tolist()], which

    def pra(self) -> Floats:
        if (lacking := self._recipients & np.isnan(self.pool.pra)).any():
            ids = self.graph.ids
            self._refuse("pra", "a PRA", "recipient", lacking, lambda vertex: quote(ids[vertex]))
        return self.pool.pra

    def ages(self) -> list[Decimal]:
        """For each donor."""
        needed = self._givers | self._recipients[self.pool.donor_vertex]
        ages = [_number(text) for text in self._column(DONOR_AGE, Owner.DONOR)]
        ages = [None if age is None or age > OLDEST_AGE else age for age in ages]
        self._require(DONOR_AGE, Owner.DONOR, "an age in years", needed, ages)
        return [age or Decimal(0) for age in ages]

    def blood_groups(self) -> tuple[Integers, Integers]:
        """For each donor and for each vertex, as a place in _BLOOD_GROUPS."""

        def read(column: str, owner: Owner, needed: Mask) -> Integers:
            places = {group: place for place, group in enumerate(_BLOOD_GROUPS)}
            groups = [places.get(text) for text in self._column(column, owner)]
            self._require(column, owner, "O, A, B or AB", needed, groups)
            return np.array([group or 0 for group in groups], dtype=np.int64)

        donors = read(DONOR_BLOOD_GROUP, Owner.DONOR, self._givers)
        return donors, read(RECIPIENT_BLOOD_GROUP, Owner.VERTEX, self._recipients)

    def recipients_numbers(self, column: str) -> list[Decimal]:
        """For each vertex."""
        numbers = [_number(text) for text in self._column(column, Owner.VERTEX)]
        self._require(column, Owner.VERTEX, "a number, 0 or more", self._recipients, numbers)
        return [number or Decimal(0) for number in numbers]

    @property
    def _recipients(self) -> Mask:
        receiving = self.graph.target[self.present]
        return np.isin(np.arange(self.graph.vertex_count), receiving)

    @property
    def _givers(self) -> Mask:
        return np.isin(np.arange(len(self.pool.donor_ids)), self.pool.edge_donor[self.present])

    def _column(self, column: str, owner: Owner) -> Sequence[str]:
        attribute = self.graph.attributes.get(column)
        if attribute is None or attribute.owner != owner:
            return [""] * self.graph.count(owner)
        return attribute.values

    def _require(
        self, column: str, owner: Owner, wanted: str, needed: Mask, read: Sequence[object]
    ) -> None:
        lacking = needed & np.array([value is None for value in read], dtype=bool)
        if not lacking.any():
            return
        is_donor, texts = owner == Owner.DONOR, self._column(column, owner)
        ids = self.pool.donor_ids if is_donor else self.graph.ids

        def describe(person: int) -> str:
            return quote(ids[person]) + (f", who has {quote(texts[person])}" * bool(texts[person]))

        self._refuse(column, wanted, "donor" if is_donor else "recipient", lacking, describe)

    def _refuse(
        self, column: str, wanted: str, noun: str, lacking: Mask, describe: Callable[[int], str]
    ) -> NoReturn:
        lack = counted(int(lacking.sum()), f"{noun} lacks", f"{noun}s lack")
        advice = "Give it in the pool's file"
        if column == self.level and column not in _RULES and column not in self.graph.attributes:
            advice += f" and keep it with {option('keep', [column])}"
        raise InputError(
            f"The level {quote(self.level)} needs the column {quote(column)} for each {noun}: "
            f"{wanted}. {lack} it: {listed(np.flatnonzero(lacking), describe)}. "
            f"{advice}, or leave the level out of {option('objective')}."
        )


def _number(text: str) -> Decimal | None:
    """None unless the text is a number, 0 or more."""
    try:
        number = Decimal(text, Context(traps=[InvalidOperation]))
    except InvalidOperation:
        return None
    is_valid = number.is_finite() and number >= 0 and abs(number.adjusted()) <= _LARGEST_EXPONENT
    return number if is_valid else None


def _numbers_by_edge(numbers: list[Decimal], which: Indices | Integers) -> Rule:
    needed = places_needed(numbers)
    places = min(needed, places_left(max(numbers, default=Decimal(0)), EXCHANGE_DIGITS))
    return Rule(_units(numbers, places)[which], places=places, rounded=places < needed)


def _units(numbers: list[Decimal], places: int) -> Integers:
    scaled = (number.scaleb(places, EXACT) for number in numbers)
    units = [int(number.to_integral_value(ROUND_HALF_EVEN)) for number in scaled]
    return np.array(units, dtype=np.int64)
