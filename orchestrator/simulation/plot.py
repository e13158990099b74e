"""Draws forecasts: what each budget buys, or else what each round costs and gives."""

import io
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from orchestrator.errors import InputError
from orchestrator.simulation.budgets import Grid, grids_of, label, name_deadline
from orchestrator.simulation.forecast import Figures
from orchestrator.spelling import option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
_MARKERS = "osD^vP*"
_LINES = ("-", "--", "-.", ":")
_SHARE = "share of the all-knowing optimum"
_MOST_TICKS = 10
_WIDEST_LINEAR_RANGE = 10


def plot_format(path: str) -> str:
    """The format that the file's name asks for. Called before the trials, to refuse early."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f'{option("plot")} "{path}": the name must end in .png, .svg or .pdf.')
    if not Path(path).absolute().parent.is_dir():
        raise InputError(f'{option("plot")} "{path}": there is no folder {Path(path).parent}.')
    if find_spec("matplotlib") is None:
        raise InputError(f"{option('plot')} needs matplotlib: pip install matplotlib")
    return kind


def draw(document: Figures, kind: str) -> bytes:
    """The plot of a document from `request.answer`, as the content of a file of that kind."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 5.5), dpi=150, layout="constrained")
    if grids := grids_of(document):
        _draw_budgets(figure, document, grids)
    else:
        _draw_rounds(figure, document)
    drawn = io.BytesIO()
    figure.savefig(drawn, format=kind)
    return drawn.getvalue()


def _draw_budgets(figure: "Figure", document: Figures, grids: list[Grid]) -> None:
    """The share against the budget, with a colour for each deadline and a dash for each grid."""
    axes = figure.subplots()
    for place, grid in enumerate(grids):
        for colour, rounds in enumerate(grid.deadlines):
            budgets = [budget for budget in grid.budgets if (budget, rounds) in grid.cells]
            rows = [grid.cells[budget, rounds] for budget in budgets]
            axes.plot(
                budgets,
                [row["share"] for row in rows],
                color=f"C{colour % 10}",
                linestyle=_LINES[place % len(_LINES)],
                marker=_MARKERS[place % len(_MARKERS)],
                label=f"{grid.title}, {name_deadline(rounds)}",
            )
            if document["trials"] > 1:
                lows, highs = ([row[end] for row in rows] for end in ("share_low", "share_high"))
                axes.vlines(budgets, lows, highs, color=f"C{colour % 10}", alpha=0.4)
    unlimited = [row for row in document["forecasts"] if row["budget"] is None]
    for place, row in enumerate(unlimited):
        name = f"{label(row, unlimited)}, no budget ({row['queries']:,.0f} queries)"
        line = _LINES[place % len(_LINES)]
        axes.axhline(row["share"], color="grey", linestyle=line, linewidth=1, label=name)
    if len(ticks := sorted({one for grid in grids for one in grid.budgets})) <= _MOST_TICKS:
        axes.set_xticks(ticks)
    axes.grid(alpha=0.25)
    axes.set(xlabel="budget (queries)", ylabel=_SHARE)
    figure.suptitle(
        f"Mean share for each budget, with its 95% confidence interval ({document['trials']:,} "
        "simulated trials)"
    )
    figure.legend(loc="outside right center")


def _draw_rounds(figure: "Figure", document: Figures) -> None:
    """The share against queries and against rounds, with a point for each round."""
    from matplotlib.ticker import MaxNLocator

    by_queries, by_rounds = figure.subplots(1, 2, sharey=True)
    forecasts = document["forecasts"]
    for place, forecast in enumerate(forecasts):
        name = label(forecast, forecasts)
        points = forecast["by_round"] or [forecast | {"round": document["rounds_so_far"]}]
        shares = [point["share"] for point in points]
        lows = [point["share_p5"] for point in points]
        colour, marker = f"C{place % 10}", _MARKERS[place % len(_MARKERS)]
        for axes, key in ((by_queries, "queries"), (by_rounds, "round")):
            across = [point[key] for point in points]
            axes.plot(across, shares, color=colour, marker=marker, markersize=4, label=name)
            axes.vlines(across, lows, shares, color=colour, alpha=0.4)
    for axes in (by_queries, by_rounds):
        axes.grid(alpha=0.25)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        if document["target"]:
            axes.axhline(document["target"], color="grey", linestyle="--", label="target")
    costs = [forecast["queries"] for forecast in forecasts]
    if max(costs) > _WIDEST_LINEAR_RANGE * min(costs) > 0:
        by_queries.set_xscale("log")
    by_queries.set(xlabel="queries (mean)", ylabel=_SHARE)
    by_rounds.set(xlabel="rounds")
    figure.suptitle(
        f"Mean share after each round, with a bar to the 5th percentile ({document['trials']:,} "
        "simulated trials)"
    )
    figure.legend(*by_queries.get_legend_handles_labels(), loc="outside lower center", ncols=3)
