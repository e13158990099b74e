"""Commands that start a campaign, or run one unattended."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.cli.opening import load_graph, opened
from orchestrator.cli.options import (
    Actor,
    CypherOptions,
    GraphFile,
    JsonFlag,
    Name,
    ReadingOptions,
    SettingsOptions,
    StoreOption,
)
from orchestrator.cli.output.status import mention_lookahead, report
from orchestrator.cli.output.terminal import command_line
from orchestrator.errors import InputError, NameTakenError, OracleError
from orchestrator.settings import Settings

if TYPE_CHECKING:
    from orchestrator.campaign.facade import ManagedCampaign
    from orchestrator.formats import Reading
    from orchestrator.graph import Graph, Labels, Mask
    from orchestrator.oracles import Oracle

_PANEL = "Who answers (choose one)"
_ANSWER_ROLES = ("query", "result", "crossmatch")


@dataclass(frozen=True)
class OracleOptions:
    simulate: Annotated[
        bool,
        typer.Option(
            "--simulate",
            rich_help_panel=_PANEL,
            help="Draw results at random. The campaign is marked as simulated for good.",
        ),
    ] = False
    truth: Annotated[
        str | None,
        typer.Option(metavar="FILE", rich_help_panel=_PANEL, help="A result for every edge."),
    ] = None
    oracle: Annotated[
        str | None,
        typer.Option(
            metavar="COMMAND",
            rich_help_panel=_PANEL,
            help="Started once a round; reads the worklist as CSV and prints results as CSV.",
        ),
    ] = None
    oracle_timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", rich_help_panel=_PANEL, help="For the command's round."),
    ] = None

    def __post_init__(self) -> None:
        if self.simulate + (self.truth is not None) + (self.oracle is not None) != 1:
            raise InputError(
                "Say who answers the queries, with exactly one of:\n"
                "  --simulate        results drawn at random, for trying things out\n"
                "  --truth FILE      a table with the result of every edge\n"
                "  --oracle COMMAND  a program that reads a worklist and prints its results\n"
                "To answer by hand, use `start`, `next` and `record`."
            )
        if self.oracle_timeout is not None and self.oracle is None:
            raise InputError("--oracle-timeout goes with --oracle.")

    @property
    def words(self) -> list[str]:
        """The choice, as it is typed."""
        if self.oracle is not None:
            return ["--oracle", self.oracle]
        return ["--simulate"] if self.truth is None else ["--truth", self.truth]

    def make(
        self, reading: "Reading", graph: "Graph", tag: str, labels: "Labels", present: "Mask"
    ) -> "Oracle":
        from orchestrator import formats, oracles

        if self.oracle is not None:
            return oracles.CommandOracle(self.oracle, self.oracle_timeout, reading)
        if self.truth is not None:
            truth = formats.read_results_files([self.truth], graph, tag, reading)
            return oracles.truth_oracle(truth, graph, labels, present)
        return oracles.simulated_oracle()


def start(
    name: Name,
    graph: GraphFile = None,
    *,
    settings: SettingsOptions,
    reading: ReadingOptions,
    cypher: CypherOptions,
    store: StoreOption = None,
    actor: Actor = None,
    json: JsonFlag = False,
) -> None:
    """Create a campaign on a graph or a kidney pool."""
    from orchestrator.campaign.facade import Campaign
    from orchestrator.stores import open_store

    chosen = Settings.of(**asdict(settings))
    with open_store(store) as kept:
        given = load_graph(graph, reading, cypher, store)
        campaign = Campaign.start(kept, name, given, actor=actor, **asdict(chosen))
        _suggest_strategy(chosen)
        report(campaign.status(), store, json)


def run(
    graph: GraphFile = None,
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="Else made from the file's name.")
    ] = None,
    *,
    answers: OracleOptions,
    settings: SettingsOptions,
    reading: ReadingOptions,
    cypher: CypherOptions,
    store: StoreOption = None,
    actor: Actor = None,
    json: JsonFlag = False,
) -> None:
    """Start a campaign and run it to the end, unattended."""
    import numpy as np

    from orchestrator.campaign.changes import drafts
    from orchestrator.campaign.facade import ManagedCampaign
    from orchestrator.campaign.prepare import prepare
    from orchestrator.stores import open_store

    chosen = Settings.of(**asdict(settings))
    for_graph, for_answers = _share_out(reading.checked(), graph, answers)
    with open_store(store) as kept:
        prepared = prepare(load_graph(graph, for_graph, cypher, store), chosen)
        if name is None:
            name = _free_name(graph, {str(summary["name"]) for summary in kept.summaries()})
        draft = drafts.create(name, prepared, chosen, simulated=answers.simulate)
        present = np.ones(prepared.edge_count, dtype=bool)
        oracle = answers.make(for_answers, prepared, draft.payload["tag"], prepared.known, present)
        try:
            campaign = ManagedCampaign.from_draft(kept, draft, actor)
        except NameTakenError as taken:
            raise NameTakenError(f"{taken} To go on with it, use `resume`.") from None
        _suggest_strategy(chosen)
        _finish(campaign, oracle, [*answers.words, *for_answers.as_typed()], store, json)


def resume(
    name: Name,
    *,
    answers: OracleOptions,
    reading: ReadingOptions,
    store: StoreOption = None,
    actor: Actor = None,
    json: JsonFlag = False,
) -> None:
    """Go on with an unattended run. Nothing that was recorded is asked again."""
    with opened(name, store, actor) as campaign:
        state = campaign.state()
        if state.simulated and not answers.simulate:
            raise InputError(f'"{name}" is simulated, and takes no real results. Use --simulate.')
        options = reading.checked()
        if answers.oracle is not None:
            options = _for_program(options, _ANSWER_ROLES)
        oracle = answers.make(options, state.graph, state.tag, state.labels, state.present)
        if answers.simulate:
            campaign.mark_simulated()
        _finish(campaign, oracle, [*answers.words, *options.as_typed()], store, json)


def _suggest_strategy(settings: Settings) -> None:
    is_limited = settings.max_rounds is not None or settings.budget is not None
    if settings.strategy == "adaptive" and is_limited:
        mention_lookahead()


def _share_out(
    reading: "Reading", graph: str | None, answers: OracleOptions
) -> tuple["Reading", "Reading"]:
    """The reading options of `run`: those for the graph, and those for the answers."""
    from orchestrator.formats import RESULTS_FILE_ROLES, Reading, has_columns

    if answers.truth is None:
        return reading, _for_program(reading, ()) if answers.oracle else Reading()
    # A result column is the truth file's, unless the graph has one of that name too.
    for_graph = {
        role: names
        for role, names in reading.columns.items()
        if role not in _ANSWER_ROLES
        or (role != "query" and graph and has_columns(graph, names, reading))
    }
    for_truth = {
        role: names for role, names in reading.columns.items() if role in RESULTS_FILE_ROLES
    }
    return replace(reading, columns=for_graph), replace(reading, columns=for_truth)


def _for_program(reading: "Reading", roles: tuple[str, ...]) -> "Reading":
    """An oracle's output has no sheets, and names its edges as the worklist does."""
    from orchestrator.formats import Reading

    columns = {role: names for role, names in reading.columns.items() if role in roles}
    return Reading(columns, words=reading.words, ignore=reading.ignore)


def _finish(
    campaign: "ManagedCampaign",
    oracle: "Oracle",
    choice: list[str],
    store: str | None,
    json: bool,
) -> None:
    from orchestrator.oracles import run_to_the_end

    again = f"To go on: {command_line('resume', campaign.name, *choice, store=store)}"
    try:
        run_to_the_end(campaign, oracle)
    except OracleError as error:
        raise OracleError(f"{error}\n{again}") from None
    except KeyboardInterrupt:
        raise KeyboardInterrupt(again) from None
    rounds = campaign.history()
    report(campaign.status(), store, json, rounds=rounds)


def _free_name(file: str | None, taken: set[str]) -> str:
    stem = Path(file or "").name.split(".")[0].lstrip("-")[:100].strip() or "campaign"
    names = (stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)
