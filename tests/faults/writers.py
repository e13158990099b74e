"""The writers of the soak. Each draws its work at random, so they contradict each other.

A writer notes whatever was acknowledged to it in a file of its own.
"""

import json
import logging
import os
import random
import time
import traceback

import networkx as nx

from orchestrator import Campaign, InputError, NameTakenError, StoreError, open_store
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.formats import Reading, graph_from_rows
from orchestrator.graph import Label
from orchestrator.graph.sides import with_capacities

KINDS = 4  # of campaign, which take turns
# What a writer is told when another has got in first.
LOST_RACES = (
    "contradicts",
    "is now tested as",
    "would break",
    "in no confirmed",
    "no pass yet",
    "only a pass is retested",
    "is to be retested",
    "its query was cancelled",
    "only a pending query",
    "no result to overrule",
    "a failure has broken",
    "has a broken commitment",
)


def campaign_input(number, without=None):
    """A graph and its settings. The matchings are large enough to be killed in loading."""
    kind = number % KINDS
    if kind % 2:
        arcs = nx.gnm_random_graph(24, 90, seed=number, directed=True).edges
        header, settings = ["donor", "paired_recipient", "recipient"], {"max_cycle": 3}
        rows = [[f"d{u}", f"r{u}", f"r{v}"] for u, v in arcs]
        settings |= {"objective": "transplants,three-way"} if kind == 3 else {}
    else:
        sided = nx.bipartite.gnmk_random_graph(40, 10, 200, seed=number)
        edges = (sided if kind else nx.gnm_random_graph(100, 2000, seed=number)).edges
        header, settings = ["source", "target"], {"two_sided": bool(kind)}
        rows = [[str(u), str(v)] for u, v in edges]
    kept = [row for at, row in enumerate(rows) if at != without]
    graph = graph_from_rows(header, kept, origin="soak", reading=Reading(two_sided=kind == 2))
    return (with_capacities(graph, 1, 3) if kind == 2 else graph), settings


def start(store, number, rng, note):
    name, (graph, settings) = f"soak-{number}", campaign_input(number)
    if number >= KINDS and rng.random() < 0.3:
        settings |= {"from_": f"soak-{number - KINDS}", "valid_days": 1}
    try:
        Campaign.start(store, name, graph, p=0.5, eps=0, seed=number, **settings)
    except NameTakenError:
        time.sleep(0.5)  # the writer who won the name may still be loading
    else:
        note("started", name)


def take_part(store, rng, note):
    """One round of work on a real campaign that is not finished; or else start a new one."""
    summaries = store.summaries()
    running = [one for one in summaries if one["state"] != "finished" and not one["simulated"]]
    if not running:
        start(store, sum(one["name"].startswith("soak-") for one in summaries), rng, note)
        return
    campaign = StoredCampaign.open(store, rng.choice(running)["name"])
    note("opened", campaign.name)
    while queries := campaign.next_round():
        note("asked", campaign.name, [(one.round, one.source, one.target) for one in queries])
        some = rng.sample(queries, min(len(queries), rng.randint(1, 5)))
        results = {query.id: rng.random() < 0.5 for query in some}
        head = campaign.record(results).status["head"]
        note("recorded", campaign.name, list(results.items()), head)
        if rng.random() < 0.25 and rng.choice(changes(campaign, rng))():
            _, event, _ = campaign.last_written()
            note("changed", campaign.name, event.kind, event.hash)


def changes(campaign, rng):
    """The changes that people could now make beside the lab's results."""
    state, why = campaign.state(), {"reason": "soak"}
    graph, (kind, _, number) = state.graph, campaign.name.partition("-")

    def edge_among(edges):
        return graph.ends(rng.choice(list(edges)))

    def member_of(edges):
        return graph.ids[graph.target[rng.choice(list(edges))]]

    def export(without):
        return campaign_input(int(number), without)[0]

    every, answered = range(graph.edge_count), (state.labels > Label.PENDING).nonzero()[0]
    gone = [graph.ids[vertex] for vertex in state.withdrawn.nonzero()[0]]
    pool = graph.pool is not None
    header = ["donor", "paired_recipient", "recipient"] if pool else ["source", "target"]
    row = [f"new{state.seq}"] * (len(header) - 1) + [edge_among(every)[1]]
    possible = [
        (True, lambda: campaign.decline(edge_among(every), **why)),
        (state.declined, lambda: campaign.undecline(edge_among(state.declined), **why)),
        (True, lambda: campaign.withdraw([member_of(every)], **why)),
        (gone, lambda: campaign.reinstate([rng.choice(gone)], **why)),
        (kind == "soak", lambda: campaign.add(graph_from_rows(header, [row], origin="soak"))),
        (kind == "soak", lambda: campaign.update(export(rng.randrange(80)), **why)),
        (len(state.confirmed), lambda: campaign.commit([member_of(state.confirmed)], **why)),
        (len(state.held), lambda: campaign.uncommit([member_of(state.held)], **why)),
        (len(state.confirmed), lambda: campaign.retest(edge_among(state.confirmed), **why)),
        (len(state.pending), lambda: campaign.cancel([edge_among(state.pending)], **why)),
        (len(answered), lambda: campaign.correct(edge_among(answered), rng.random() < 0.5, **why)),
        (rng.random() < 0.3, lambda: campaign.close(**why) and campaign.reopen(**why)),
    ]
    return [change for applies, change in possible if applies]


def write(location, environment, notes, seed):
    os.environ.update(environment)
    logging.disable(logging.WARNING)
    rng = random.Random(seed)
    with notes.open("ab", buffering=0) as stream:

        def note(*entry):
            stream.write(json.dumps(entry).encode() + b"\n")

        while notes.exists():  # so that no writer outlives the soak
            try:
                with open_store(location) as store:
                    take_part(store, rng, note)
            except InputError as error:
                is_lost_race = any(words in str(error) for words in LOST_RACES)
                note("refused" if is_lost_race else "crashed", str(error))
            except StoreError as error:
                note("failed", str(error))
                time.sleep(0.5)
            except Exception:
                note("crashed", traceback.format_exc())
                return


def read_notes(folder):
    """A line without its end was being written when its writer was killed."""
    files = sorted(folder.glob("*.notes"))
    return [json.loads(line) for file in files for line in file.read_text().split("\n")[:-1]]
