"""Runs a campaign unattended: picks the oracle, and lets it answer round after round."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from orchestrator import formats, oracles
from orchestrator.campaign.changes import drafts
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.campaign.prepare import prepare
from orchestrator.errors import InputError, NameTakenError
from orchestrator.formats import RESULTS_FILE_ROLES, Reading
from orchestrator.graph import Graph, Labels, Mask
from orchestrator.operations.inputs import GraphSource
from orchestrator.settings import Settings
from orchestrator.spelling import option
from orchestrator.stores import Store

_ANSWER_ROLES = ("query", "result", "crossmatch")


@dataclass(frozen=True)
class OracleChoice:
    """Who answers the queries. The front has made sure that exactly one is chosen."""

    simulate: bool = False
    truth: str | Any | None = None  # a file or a DataFrame with a result for every edge
    oracle: str | None = None  # a command
    oracle_timeout: float | None = None
    lab: oracles.Lab | None = None

    def __post_init__(self) -> None:
        if self.oracle_timeout is not None and self.oracle is None:
            raise InputError(f"{option('oracle_timeout')} goes with {option('oracle')}.")

    def make(
        self, reading: Reading, graph: Graph, tag: str, labels: Labels, present: Mask
    ) -> oracles.Oracle:
        if self.lab is not None:
            return oracles.function_oracle(self.lab)
        if self.oracle is not None:
            return oracles.CommandOracle(self.oracle, self.oracle_timeout, reading)
        if self.truth is not None:
            truth = formats.read_results_files([self.truth], graph, tag, reading)
            return oracles.truth_oracle(truth, graph, labels, present)
        return oracles.simulated_oracle()


@dataclass(frozen=True)
class Run:
    """A campaign and its oracle, checked and ready."""

    campaign: StoredCampaign
    oracle: oracles.Oracle
    reading: Reading  # of the answers; resuming takes the same

    def finish(self) -> None:
        """Raises OracleError if the oracle fails. What it had answered is recorded."""
        oracles.run_to_the_end(self.campaign, self.oracle)


def start(
    store: Store,
    name: str | None,
    source: GraphSource,
    settings: Settings,
    choice: OracleChoice,
    reading: Reading,
    actor: str | None,
) -> Run:
    """Create a campaign, but only once the oracle has been found fit to answer for it."""
    for_graph, for_answers = _split_reading(reading, source.file, choice)
    graph = prepare(source.read(for_graph), settings)
    if name is None:
        name = _free_name(source.file, {str(summary["name"]) for summary in store.summaries()})
    draft = drafts.create(name, graph, settings, simulated=choice.simulate)
    present = np.ones(graph.edge_count, dtype=bool)
    oracle = choice.make(for_answers, graph, draft.payload["tag"], graph.known, present)
    try:
        return Run(StoredCampaign.create(store, draft, actor), oracle, for_answers)
    except NameTakenError as taken:
        raise NameTakenError(f"{taken} To go on with it, use `resume`.") from None


def resume(campaign: StoredCampaign, choice: OracleChoice, reading: Reading) -> Run:
    """Go on with a campaign. Simulated and real results never mix."""
    state = campaign.state()
    if state.simulated and not choice.simulate:
        raise InputError(
            f'"{campaign.name}" is simulated, and takes no real results. '
            f"Use {option('simulate', True)}."
        )
    if choice.oracle is not None:
        reading = _for_command(reading, _ANSWER_ROLES)
    oracle = choice.make(reading, state.graph, state.tag, state.labels, state.present)
    if choice.simulate:
        campaign.mark_simulated()
    return Run(campaign, oracle, reading)


def _split_reading(
    reading: Reading, file: str | None, choice: OracleChoice
) -> tuple[Reading, Reading]:
    """One set of reading options serves two inputs: the graph, and the answers."""
    if choice.truth is None:
        return reading, _for_command(reading, ()) if choice.oracle else Reading()
    # A result column is the truth file's, unless the graph has one of that name too.
    columns = reading.columns.items()
    for_graph = {
        role: names
        for role, names in columns
        if role not in _ANSWER_ROLES
        or (role != "query" and file and formats.has_columns(file, names, reading))
    }
    for_truth = {role: names for role, names in columns if role in RESULTS_FILE_ROLES}
    return replace(reading, columns=for_graph), replace(reading, columns=for_truth)


def _for_command(reading: Reading, roles: tuple[str, ...]) -> Reading:
    """A command's output has no sheets, and names its edges as the worklist does."""
    columns = {role: names for role, names in reading.columns.items() if role in roles}
    return Reading(columns, words=reading.words, ignore=reading.ignore)


def _free_name(file: str | None, taken: set[str]) -> str:
    stem = Path(file or "").name.split(".")[0].lstrip("-")[:100].strip() or "campaign"
    names = (stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)
