"""Honest campaigns to audit, and a forger's tools."""

import json
import random
from dataclasses import replace

from orchestrator.audit.auditor import Auditor
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.campaign.journal import fold
from orchestrator.campaign.journal.events import Kind
from orchestrator.campaign.journal.hashes import canonical, event_hash, seal
from orchestrator.campaign.view import view_of
from orchestrator.graph import Graph
from orchestrator.simulation.generators import kidney_pool, random_graph


def passes(query):
    return random.Random(f"{query.source} {query.target}").random() < 0.55


def answer(campaign, queries):
    campaign.record({query: passes(query) for query in queries})


def finish(campaign):
    while queries := campaign.next_round():
        answer(campaign, queries)
    return campaign


def graph_of(*edges, **columns):
    """From edges such as "ab"."""
    ids = sorted({vertex for edge in edges for vertex in edge})
    return Graph.of(ids, *([ids.index(edge[end]) for edge in edges] for end in (0, 1)), **columns)


def weighted(graph):
    rng = random.Random(1)
    return replace(graph, weight=[rng.randrange(1, 400) / 8 for _ in graph.source])


def start(store, sort, **settings):
    graph, own = {
        "matching": (random_graph(24, 60, seed=2), {}),
        "weights": (weighted(random_graph(24, 60, seed=2)), {"objective": "weight"}),
        "exchange": (kidney_pool(16, 2, seed=3), {"max_cycle": 3, "max_chain": 2}),
    }[sort]
    settings = {"p": 0.5, "eps": 0, "seed": 1, "actor": "ana", **own, **settings}
    return StoredCampaign.start(store, "c", graph, **settings)


def eventful(store):
    """A matching that has been through every change, and waits in mid-round."""
    campaign = start(store, "matching")
    first = campaign.next_round()
    answer(campaign, first[1:])
    campaign.cancel(first[:1], reason="sample lost")
    failed = next(query for query in first[1:] if not passes(query))
    campaign.correct(failed, True, reason="tubes swapped")
    campaign.withdraw([campaign.matching().edges[0][0]], reason="moved away")
    campaign.add(graph_of("xy", "yz", known=[2, 0]), reason="newcomers")
    campaign.close(reason="holidays")
    campaign.reopen()
    answer(campaign, campaign.next_round()[1:])
    return campaign


def last_state(events):
    *_, state = fold.replay(events)
    return state


def load(store, events):
    store.create("c", events, view_of(last_state(events)))


def audit_of(events, expect=None, time_limit=None):
    auditor = Auditor("c", expect, time_limit)
    auditor.check(events)
    return auditor.audit()


def rechained(events):
    """With every number and hash recomputed."""
    chain = []
    for seq, event in enumerate(events, 1):
        moved = replace(event, seq=seq, previous=chain[-1].hash if chain else "")
        chain.append(replace(moved, hash=event_hash(moved)))
    return chain


def payload_of(event):
    return json.loads(event.payload)


def forged(events, seq, edit):
    """The journal up to event `seq`, whose payload `edit` has changed in place."""
    payload = payload_of(events[seq - 1])
    edit(payload)
    return rechained([*events[: seq - 1], replace(events[seq - 1], payload=canonical(payload))])


def extended(events, kind, **payload):
    return [*events, seal(len(events) + 1, events[-1].hash, Kind(kind), payload, "mallory")]


def first_of(events, kind):
    return next(event.seq for event in events if event.kind == kind)
