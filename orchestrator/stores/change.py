"""What differs between two views, which is all that an append may touch."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from orchestrator.graph import Mask
from orchestrator.stores.base import Record, View
from orchestrator.stores.rows import Positions

# Release 1.0.0 ended some campaigns that now go on, so these may be stored otherwise than `before`
# has them.
_ALWAYS_WRITTEN = ("state", "stop_reason")


@dataclass(frozen=True, eq=False)
class Change:
    """A store moves an edge only if it is as `before` has it, so an edit by hand stays in sight."""

    summary: Record  # the keys that change; None takes one away
    rounds: list[Record]  # likewise, each with its number
    new_vertices: Positions
    new_edges: Positions
    moved_vertices: Positions
    moved_edges: Positions

    @classmethod
    def between(cls, before: View, after: View) -> Self:
        vertices, edges = before.graph.vertex_count, before.graph.edge_count
        earlier = {record["number"]: record for record in before.rounds}
        ending = {key: after.summary[key] for key in _ALWAYS_WRITTEN if key in after.summary}
        return cls(
            summary=_changed(before.summary, after.summary) | ending,
            rounds=[
                {**keys, "number": record["number"]}
                for record in after.rounds
                if (keys := _changed(earlier.get(record["number"], {}), record))
            ],
            new_vertices=np.arange(vertices, after.graph.vertex_count),
            new_edges=np.arange(edges, after.graph.edge_count),
            moved_vertices=np.flatnonzero(_vertices_differ(before, after, vertices)),
            moved_edges=np.flatnonzero(
                (before.labels != after.labels[:edges])
                | (before.edge_round != after.edge_round[:edges])
                | (before.matched != after.matched[:edges])
            ),
        )

    @property
    def size(self) -> int:
        parts = self.new_vertices, self.new_edges, self.moved_vertices, self.moved_edges
        return sum(map(len, parts))


def _changed(old: Record, new: Record) -> Record:
    # By repr, since 1 == 1.0 == True and a value keeps its type.
    return {key: new.get(key) for key in old | new if repr(old.get(key)) != repr(new.get(key))}


def _vertices_differ(before: View, after: View, count: int) -> Mask:
    differ: Mask = before.withdrawn != after.withdrawn[:count]
    old, new = before.graph.pool, after.graph.pool
    if old and new:  # an addition may give a recipient the PRA that they lacked
        differ |= ~np.isclose(old.pra, new.pra[:count], rtol=0, atol=0, equal_nan=True)
    return differ
