"""Arranges a comparison of budgets as grids of budgets by rounds, for the table and the plot."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from orchestrator.text import counted

Row = Mapping[str, Any]

# The settings that tell grids apart, and how each is named.
_SETTINGS = {"per_vertex": "{} per vertex", "eps": "eps {}", "p": "p {}", "true_p": "true p {}"}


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
    """None unless several budgets are compared. Those that a target's search tried are no grid."""
    rows = [row for row in document["forecasts"] if row["budget"] is not None]
    if document["target"] is not None or len({row["budget"] for row in rows}) < 2:
        return []
    grids: dict[str, Grid] = {}
    for row in rows:
        title = label(row, rows, _SETTINGS)
        grids.setdefault(title, Grid(title, {})).cells[row["budget"], row["max_rounds"]] = row
    return list(grids.values())


def label(row: Row, rows: list[Row], wordings: Mapping[str, str]) -> str:
    """The row's strategy, with those of the settings that tell that strategy's rows apart."""
    kin = [other for other in rows if other["strategy"] == row["strategy"]]
    details = [
        wording.format(row[key])
        for key, wording in wordings.items()
        if row[key] is not None and len({other[key] for other in kin}) > 1
    ]
    return ", ".join([row["strategy"], *details])


def name_deadline(rounds: int | None) -> str:
    return "no deadline" if rounds is None else counted(rounds, "round")
