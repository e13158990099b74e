"""Situations built by hand, and campaigns played in them."""

from dataclasses import replace

import networkx as nx
import numpy as np

from orchestrator import strategies
from orchestrator.campaign.prepare import prepare
from orchestrator.graph import ALTRUIST_PREFIX, Graph, Label, Pool
from orchestrator.problems import make_solver
from orchestrator.settings import Settings


def graph_of(text, **columns):
    """A graph from one-letter vertices, such as "ab bc"."""
    pairs = text.split()
    ids = sorted(set("".join(pairs)))
    return Graph.of(ids, *([ids.index(pair[end]) for pair in pairs] for end in (0, 1)), **columns)


def pool_of(text, altruists="", **columns):
    """The same for arcs, with one donor for each vertex."""
    graph = graph_of(text, **columns)
    altruist = np.array([name in altruists for name in graph.ids])
    pool = Pool(
        graph.ids, np.arange(len(altruist)), graph.source, altruist, np.full(len(altruist), np.nan)
    )
    ids = tuple(ALTRUIST_PREFIX * (name in altruists) + name for name in graph.ids)
    return replace(graph, ids=ids, pool=pool)


def names(graph, edges):
    return {"".join(graph.ends(edge)) for edge in edges}


def situation(graph, *, realized="", pending="", labels=None, present=None, **given):
    settings = Settings(**{"p": 0.5} | given)
    graph = prepare(graph, settings)
    strategies.check(settings)
    labels = graph.known.copy() if labels is None else labels
    for edge in range(graph.edge_count):
        for label, listed in ((Label.REALIZED, realized), (Label.PENDING, pending)):
            if "".join(graph.ends(edge)) in listed.split():
                labels[edge] = label
    present = np.ones(graph.edge_count, dtype=bool) if present is None else present
    solver = make_solver(graph, settings)
    confirmed = solver.best(present & (labels == Label.REALIZED))
    return strategies.Situation(graph, settings, solver, labels, present, confirmed, 0, 0)


def planned(graph, **given):
    now = situation(graph, **given)
    return names(now.graph, strategies.plan(now))


def maximum_matching(graph, edges):
    """Its size, by networkx."""
    ends = zip(graph.source[edges].tolist(), graph.target[edges].tolist(), strict=True)
    return len(nx.max_weight_matching(nx.Graph(list(ends))))


def busiest(graph, edges):
    """The most of these edges at one vertex; in a pool, into one or out of one."""
    sides = [graph.source[edges], graph.target[edges]]
    sides = sides if graph.pool else [np.concatenate(sides)]
    return max(np.bincount(side, minlength=1).max() for side in sides)
