"""Immutable arrays of vertices and edges, with the users' ids.

model              `Graph`, `Pool` and the labels of edges
build              a checked graph or pool from listed edges
python_graphs      the same from networkx, or from pairs
sides              two-sided graphs and their capacities
swaps              a pool as its two-way swaps
merge              a graph with new vertices and edges
attributes         text that goes with vertices, donors and edges
keep               which columns become attributes, and their checked values
result_words       the words for a pass and a fail
result_heuristics  whether a column that is not read looks like results
gains              weights as whole numbers
levels, ranking    what each level of a ranked objective counts; all of them for a solution
codec, limits      a graph as the journal stores it; how large it may be
"""

from orchestrator.graph.gains import Gains
from orchestrator.graph.model import (
    ALTRUIST_PREFIX,
    Floats,
    Graph,
    Indices,
    Integers,
    Label,
    Labels,
    Mask,
    Pool,
)

__all__ = [
    "ALTRUIST_PREFIX",
    "Floats",
    "Gains",
    "Graph",
    "Indices",
    "Integers",
    "Label",
    "Labels",
    "Mask",
    "Pool",
]
