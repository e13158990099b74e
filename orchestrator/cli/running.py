"""Commands that start a campaign, or run one unattended."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.cli.display import report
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
from orchestrator.cli.terminal import command_line
from orchestrator.errors import InputError, NameTakenError, OracleError
from orchestrator.settings import Settings

if TYPE_CHECKING:
    from orchestrator.campaign.facade import ManagedCampaign
    from orchestrator.graph import Graph, Labels, Mask
    from orchestrator.oracles import Oracle

_PANEL = "Who answers (choose one)"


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
        self, reading: ReadingOptions, graph: "Graph", tag: str, labels: "Labels", present: "Mask"
    ) -> "Oracle":
        from orchestrator import formats, oracles

        if self.oracle is not None:
            return oracles.CommandOracle(self.oracle, self.oracle_timeout)
        if self.truth is not None:
            truth = formats.read_results_file(self.truth, graph, tag, reading.checked())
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

    chosen = asdict(Settings.of(**asdict(settings)))
    with open_store(store) as kept:
        given = load_graph(graph, reading, cypher, store)
        report(Campaign.start(kept, name, given, actor=actor, **chosen).status(), store, json)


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

    from orchestrator.campaign.facade import ManagedCampaign
    from orchestrator.campaign.prepare import prepare
    from orchestrator.stores import open_store

    chosen = Settings.of(**asdict(settings))
    with open_store(store) as kept:
        prepared = prepare(load_graph(graph, reading, cypher, store), chosen)
        present = np.ones(prepared.edge_count, dtype=bool)
        oracle = answers.make(reading, prepared, "", prepared.known, present)
        if name is None:
            name = _free_name(graph, {str(summary["name"]) for summary in kept.summaries()})
        try:
            campaign = ManagedCampaign.create(
                kept, name, prepared, chosen, simulated=answers.simulate, actor=actor
            )
        except NameTakenError as taken:
            raise NameTakenError(f"{taken} To go on with it, use `resume`.") from None
        _finish(campaign, oracle, answers, store, json)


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
        oracle = answers.make(reading, state.graph, state.tag, state.labels, state.present)
        if answers.simulate:
            campaign.mark_simulated()
        _finish(campaign, oracle, answers, store, json)


def _finish(
    campaign: "ManagedCampaign",
    oracle: "Oracle",
    answers: OracleOptions,
    store: str | None,
    json: bool,
) -> None:
    from orchestrator.oracles import run_to_the_end

    again = f"To go on: {command_line('resume', campaign.name, *answers.words, store=store)}"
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
