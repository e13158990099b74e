"""Kills concurrent writers at random, and checks that all that they were told is stored.

    python -m tests.faults [--sqlite 2000] [--neo4j 500] [--writers 8] [--seed 1]

Every store begins as release 1.0.0 left it. A tenth of the kills go to the first change of such a
store, which upgrades it. The rest go to one long run, in which the Neo4j server is killed too.
"""

import argparse
import os
import random
import tempfile
import time
from collections import Counter
from pathlib import Path

from orchestrator import open_store
from orchestrator.campaign.journal.fold import replay
from orchestrator.campaign.queries import parse_query_id
from orchestrator.graph import Label
from tests.commands import Cli
from tests.faults.processes import quick_processes
from tests.faults.writers import read_notes, write
from tests.fixtures_stores import Server
from tests.frozen.stores import frozen_store

SECONDS_PER_KILL = 20  # on average; far more than any needs, so that a stuck soak ends
KILLS_PER_UPGRADE = 2
KILLS_PER_SERVER_KILL = 60


class Writers:
    """Processes that write to one store, and keep their notes in one folder."""

    def __init__(self, location, folder, seed, kills):
        self.location, self.folder, self.seed = location, folder, seed
        self.deadline = time.monotonic() + SECONDS_PER_KILL * kills
        self.running, self.launched = [], 0
        self.context = quick_processes()  # so that kills land in the work

    def launch(self, count):
        for _ in range(count):
            self.launched += 1
            notes, seed = self.folder / f"{self.launched}.notes", f"{self.seed} {self.launched}"
            arguments = (self.location, dict(os.environ), notes, seed)
            self.running.append(self.context.Process(target=write, args=arguments, daemon=True))
            self.running[-1].start()

    def kill(self, place):
        victim = self.running.pop(place)
        victim.kill()
        victim.join()

    def wait_for_progress(self):
        def written():
            last = range(max(self.launched - 100, 0) + 1, self.launched + 1)
            files = (self.folder / f"{number}.notes" for number in last)
            return sum(file.stat().st_size for file in files if file.exists())

        before = written()
        while written() == before:
            assert time.monotonic() < self.deadline, f"stuck: {read_notes(self.folder)[-3:]}"
            time.sleep(0.002)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        while self.running:
            self.kill(0)


def kill_in_upgrade(location, folder, rng, server):
    """Returns whether the upgrade took place."""
    folder.mkdir()
    frozen_store(1, location, server)
    with Writers(location, folder, rng.random(), KILLS_PER_UPGRADE) as writers:
        writers.launch(KILLS_PER_UPGRADE)
        for _ in range(rng.randint(1, 3)):  # so that a slow machine also gets as far as a change
            writers.wait_for_progress()
        time.sleep(rng.uniform(0, 0.4 if server else 0.08))
    check(location, read_notes(folder), server)
    with open_store(location) as store:
        events = (event for one in store.summaries() for event in store.events(one["name"]))
        return any('"format":2' in event.payload for event in events)


def kill_at_work(location, folder, kills, count, rng, server):
    frozen_store(1, location, server)
    with Writers(location, folder, rng.random(), kills) as writers:
        writers.launch(count)
        for kill in range(kills):
            writers.wait_for_progress()
            time.sleep(rng.uniform(0, 0.3))
            writers.kill(rng.randrange(count))
            writers.launch(1)
            if server and kill % KILLS_PER_SERVER_KILL == min(30, kills // 2):
                server.kill()
                server.start()
        while not {"recorded", "changed"} <= {entry[0] for entry in read_notes(folder)}:
            writers.wait_for_progress()


def ever_stored(events):
    """Each query that a round opened, and each result that a test had, after any event."""
    asked, results = set(), set()
    for state in replay(events):
        for edge in state.edge_round.nonzero()[0].tolist():
            asked.add((int(state.edge_round[edge]), *state.graph.ends(edge)))
            results.add((edge, state.test_of(edge), int(state.labels[edge])))
        for edge in *state.corrected, *state.retests:
            results.add((edge, state.test_of(edge), int(state.labels[edge])))
    return asked, results


def check(location, notes, server):
    """Returns how many distinct results were acknowledged."""
    unexpected = {"crashed"} if server else {"crashed", "failed"}
    assert [entry for entry in notes if entry[0] in unexpected] == []
    with open_store(location) as store:
        journals = {one["name"]: store.events(one["name"]) for one in store.summaries()}
    hashes = {event.hash for events in journals.values() for event in events}
    stored = {name: ever_stored(events) for name, events in journals.items()}
    started = [entry[1] for entry in notes if entry[0] == "started"]
    assert len(started) == len(set(started))
    assert set(started) <= set(journals)

    acknowledged = set()
    for kind, name, *said in notes:
        if kind == "changed":
            assert said[1] in hashes, f"{name}: an event of the kind {said[0]} is lost"
        elif kind == "asked":
            assert set(map(tuple, said[0])) <= stored[name][0], f"{name}: a query is lost"
        elif kind == "recorded":
            assert said[1] in hashes, f"{name}: the head {said[1]} is lost"
            for query, passed in said[0]:
                _, edge, test = parse_query_id(query)
                told = Label.REALIZED if passed else Label.UNREALIZED
                assert (edge, test, told) in stored[name][1], f"{name}: {query} is lost"
                acknowledged.add((name, query))
    for name in journals:
        Cli()("audit", name, "--store", location)
    return len(acknowledged)


def soak(location, folder, *, kills, writers, seed, server=None):
    """Returns a tally of the notes and of the kinds of change, with `results` and `upgraded`."""
    rng, upgrades = random.Random(seed), kills // (10 * KILLS_PER_UPGRADE)
    upgraded = sum(
        kill_in_upgrade(location, folder / f"upgrade-{number}", rng, server)
        for number in range(upgrades)
    )
    kill_at_work(location, folder, kills - upgrades * KILLS_PER_UPGRADE, writers, rng, server)
    notes = read_notes(folder)
    tally = Counter(entry[0] for entry in notes)
    tally.update(f"changed: {entry[2]}" for entry in notes if entry[0] == "changed")
    tally.update(results=check(location, notes, server), upgrades=upgrades, upgraded=upgraded)
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in ("sqlite", 2000), ("neo4j", 500), ("writers", 8), ("seed", 1):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = vars(parser.parse_args())
    for store, kills in [(store, options.pop(store)) for store in ("sqlite", "neo4j")]:
        if not kills:
            continue
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            os.environ["XDG_STATE_HOME"] = scratch
            server = Server(folder / "neo4j") if store == "neo4j" else None
            try:
                if server:
                    server.start()
                location = server.uri if server else str(folder / "campaigns.db")
                tally = soak(location, folder, kills=kills, server=server, **options)
            finally:
                if server:
                    server.kill()
        print(f"{store}: {kills:,} kills, and nothing that was acknowledged is lost.")
        print("".join(f"  {key}: {tally[key]:,}\n" for key in sorted(tally)), end="", flush=True)
