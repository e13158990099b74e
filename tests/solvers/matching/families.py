"""Graphs that are hard on matching code, for the tests and the benchmark."""

import numpy as np

from orchestrator.graph import Graph


def graph_of(vertices, pairs, **columns):
    ends = np.array(pairs, dtype=np.int32).reshape(-1, 2)
    return Graph.of([str(v) for v in range(vertices)], ends[:, 0], ends[:, 1], **columns)


def shuffled(graph, rng):
    """The same shape in another order, so that no solver is handed its answer by the numbering."""
    names = rng.permutation(graph.vertex_count)
    pairs = names[np.column_stack([graph.source, graph.target])]
    return graph_of(graph.vertex_count, pairs[rng.permutation(graph.edge_count)])


def triangle_chain(triangles):
    """Each triangle is joined to the next by one edge: long paths, through many blossoms."""
    first = 3 * np.arange(triangles)[:, None]
    sides = [first + side for side in ([0, 1], [1, 2], [0, 2])]
    return graph_of(3 * triangles, np.concatenate([*sides, first[:-1] + np.array([2, 3])]))


def nested_blossoms(depth):
    """Each pair of new vertices closes an odd cycle around all before it.

    Weights that fall along the list of edges make each of those cycles a blossom with a dual.
    """
    pairs = []
    for inner in range(0, 2 * depth, 2):
        pairs += [(inner + 1, inner + 2), (max(inner - 1, 0), inner + 1), (inner, inner + 2)]
    return graph_of(2 * depth + 1, pairs)


def clique_with_pendants(size):
    """Its one perfect matching uses none of the clique's edges."""
    clique = np.column_stack(np.triu_indices(size, 1))
    pendants = np.column_stack([np.arange(size), size + np.arange(size)])
    return graph_of(2 * size, np.concatenate([clique, pendants]))


def random_multigraph(vertices, edges, rng):
    """It may have parallel edges and lone vertices, and is often disconnected."""
    source = rng.integers(vertices, size=edges)
    target = (source + rng.integers(1, vertices, size=edges)) % vertices
    return graph_of(vertices, np.column_stack([source, target]))
