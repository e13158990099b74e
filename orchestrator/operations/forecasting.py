"""Forecasts a campaign by simulating it. Nothing is stored."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from orchestrator import formats
from orchestrator.campaign.prepare import prepare
from orchestrator.errors import InputError
from orchestrator.graph import Graph
from orchestrator.operations.inputs import FilePath
from orchestrator.settings import Settings
from orchestrator.simulation.plot import draw, plot_format
from orchestrator.simulation.recommend import Target
from orchestrator.simulation.request import Request, answer, as_table
from orchestrator.simulation.trial import Start
from orchestrator.spelling import option

if TYPE_CHECKING:
    from orchestrator.campaign.facade import StoredCampaign


def make_request(
    varied: Mapping[str, Sequence[Any]],
    *,
    true_p: Sequence[float] = (),
    target: float | None = None,
    target_for: str | None = None,
    trials: int = 100,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Request:
    """`varied` lists the values to compare for each of some settings."""
    if target is None and target_for is not None:
        raise InputError(f"{option('target_for')} goes with {option('target')}.")
    aim = None if target is None else Target(target, target_for or "mean")
    return Request(trials, seed, varied, true_p, aim, jobs, scheduler)


@dataclass(frozen=True)
class Forecasts:
    document: dict[str, Any]  # as docs/forecasts.md describes it
    settings: Settings  # those that all its rows share

    def table(self) -> tuple[list[str], list[list[object]]]:
        return as_table(self.document)


@dataclass(frozen=True)
class ForecastFiles:
    """Where the table and the plot go. Make it before the trials, so that a bad name costs none."""

    out: FilePath | None
    plot: FilePath | None

    def __post_init__(self) -> None:
        if self.out is not None:
            formats.check_destination(self.out)
        if self.plot is not None:
            plot_format(os.fspath(self.plot))

    def write(self, forecasts: Forecasts) -> None:
        if self.out is not None:
            note = "A forecast from simulated trials."
            formats.write_table(*forecasts.table(), self.out, note=note)
        if self.plot is not None:
            picture = draw(forecasts.document, plot_format(os.fspath(self.plot)))
            formats.write_bytes(picture, self.plot)


def forecast_graph(graph: Graph, settings: Settings, request: Request) -> Forecasts:
    start = Start.new(prepare(graph, settings))
    return Forecasts({"campaign": None} | answer(start, settings, request), settings)


def forecast_campaign(campaign: "StoredCampaign", request: Request) -> Forecasts:
    """The rest of a campaign, from where it stands."""
    if campaign.state().closed:
        raise InputError(f'"{campaign.name}" was closed by hand, so nothing is left to forecast.')
    now = campaign.situation()
    document = answer(Start.of(now), now.settings, request)
    return Forecasts({"campaign": campaign.name} | document, now.settings)
