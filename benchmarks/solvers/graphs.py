"""The graphs of the comparison."""

from pathlib import Path

import numpy as np

from orchestrator.formats import read_graph
from orchestrator.graph.swaps import two_way_swaps
from orchestrator.simulation.generators import kidney_pool
from tests.solvers.matching import families

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
POOL = "kidney, 1,024 pairs"


def load_graphs():
    rng = np.random.default_rng(0)
    return {
        POOL: two_way_swaps(read_graph(DATA / "preflib" / "00036-00000231.wmd")),
        "kidney, 2,048 pairs": two_way_swaps(kidney_pool(2048)),
        "Enron": read_graph(DATA / "graphs" / "Email-Enron.txt"),
        "grid": grid(300),
        "geometric": geometric(30_000, 10, rng),
        "triangle chain": families.shuffled(families.triangle_chain(10_000), rng),
        "nested blossoms": families.shuffled(families.nested_blossoms(5_000), rng),
        "clique with pendants": families.shuffled(families.clique_with_pendants(500), rng),
        "random, small": random_graph(10_000, 100_000, rng),
        "random, large": random_graph(100_000, 1_000_000, rng),
    }


def grid(side):
    cells = np.arange(side * side).reshape(side, side)
    across = np.column_stack([cells[:, :-1].ravel(), cells[:, 1:].ravel()])
    down = np.column_stack([cells[:-1].ravel(), cells[1:].ravel()])
    return families.graph_of(side * side, np.concatenate([across, down]))


def geometric(vertices, degree, rng):
    """Random points in a square, joined where they are close enough to give that mean degree."""
    radius = np.sqrt(degree / (np.pi * vertices))
    x, y = np.sort(rng.random(vertices)), rng.random(vertices)
    pairs = []
    for u, end in enumerate(np.searchsorted(x, x + radius)):
        later = np.arange(u + 1, end)
        pairs += [(u, v) for v in later[np.hypot(x[later] - x[u], y[later] - y[u]) < radius]]
    return families.graph_of(vertices, pairs)


def random_graph(vertices, edges, rng):
    """Without parallel edges, which not every peer takes."""
    drawn = families.random_multigraph(vertices, edges + edges // 50, rng)
    pairs = np.sort(np.column_stack([drawn.source, drawn.target]))
    _, first = np.unique(pairs @ np.array([vertices, 1]), return_index=True)
    return families.graph_of(vertices, pairs[np.sort(first)[:edges]])
