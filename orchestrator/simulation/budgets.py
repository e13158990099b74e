"""Arranges a comparison of budgets as grids of budgets by rounds, for the table and the plot."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from orchestrator.text import counted

Row = Mapping[str, Any]

# How a label names each setting.
_SETTINGS = {
    "per_vertex": "{} per vertex",
    "max_rounds": "rounds ≤ {}",
    "budget": "budget {}",
    "eps": "eps {}",
    "p": "p {}",
    "true_p": "true p {}",
}


@dataclass(frozen=True)
class Grid:
    """The forecasts that differ in nothing but the budget and the deadline."""

    title: str
    cells: dict[tuple[int, int | None], Row]  # by budget and `max_rounds`

    @property
    def budgets(self) -> list[int]:
        return sorted({budget for budget, _ in self.cells})

    @property
    def deadlines(self) -> list[int | None]:
        return sorted({rounds for _, rounds in self.cells}, key=lambda rounds: rounds or 0)


def grids_of(document: Row) -> list[Grid]:
    """The grids, if the user listed several budgets. Those of a target's search make none."""
    rows = [row for row in document["forecasts"] if row["budget"] is not None]
    if document["target"] is not None or len({row["budget"] for row in rows}) < 2:
        return []
    grids: dict[str, Grid] = {}
    for row in rows:
        title = label(row, rows, without=("budget", "max_rounds"))
        grids.setdefault(title, Grid(title, {})).cells[row["budget"], row["max_rounds"]] = row
    return list(grids.values())


def label(row: Row, rows: list[Row], without: tuple[str, ...] = ()) -> str:
    """The row's strategy, with those of the settings that tell that strategy's rows apart."""
    alike = [other for other in rows if other["strategy"] == row["strategy"]]
    details = [
        wording.format(row[key])
        for key, wording in _SETTINGS.items()
        if key not in without and row[key] is not None and len({other[key] for other in alike}) > 1
    ]
    return ", ".join([row["strategy"], *details])


def name_deadline(rounds: int | None) -> str:
    return "no deadline" if rounds is None else counted(rounds, "round")
