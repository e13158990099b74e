"""Each store, edited by hand."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from orchestrator.audit.stored import audit_store
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.campaign.journal.hashes import canonical
from orchestrator.errors import DriftError
from orchestrator.graph import codec
from orchestrator.stores import open_store
from tests.audit.edits import CypherEdits, SqlEdits
from tests.audit.stories import answer, extended, forged, last_state, load, payload_of, rechained

LAST = 5  # created, and two rounds with their results
on_neo4j = pytest.mark.parametrize(
    "store_location", [pytest.param("neo4j", marks=pytest.mark.neo4j)], indirect=True
)


@pytest.fixture
def scene(request, store, store_location, journals, cli):
    """A campaign that could open its third round, and a way to edit it."""
    events = journals("matching")[:LAST]
    load(store, events)
    on_server = "://" in store_location
    edits = CypherEdits(request.getfixturevalue("neo4j_server")) if on_server else None

    def audit(*words, status=1):
        return cli.json("audit", "c", "--store", store_location, *words, status=status)

    return SimpleNamespace(
        events=events,
        graph=last_state(events).graph,
        failed=payload_of(events[2])["unrealized"][0],
        edits=edits or SqlEdits(store_location),
        audit=audit,
    )


def flip_a_result(scene):
    payload = payload_of(scene.events[2])
    payload["realized"] = sorted([*payload["realized"], payload["unrealized"].pop()])
    scene.edits.set_event(3, payload=canonical(payload))


def change_the_graph(scene):
    scene.edits.set_graph(codec.encode(replace(scene.graph, p=scene.graph.p / 2))[0])


def forge_the_last_event(scene):
    *_, last = rechained([*scene.events[:-1], replace(scene.events[-1], actor="bob")])
    scene.edits.set_event(LAST, actor=last.actor, hash=last.hash)


def forge_a_witness(scene):
    def certify(payload):
        payload["bound"]["value"] = payload["confirmed"]["value"]
        payload["bound"]["witness"] = payload_of(scene.events[0])["bound"]["witness"]

    scene.edits.rewrite(forged(scene.events, LAST, certify))


def rename(scene):
    scene.edits.rewrite(forged(scene.events, 1, lambda payload: payload.update(name="other")))


JOURNAL_EDITS = {
    "flipped result": (flip_a_result, "chain", 3),
    "deleted event": (lambda scene: scene.edits.delete_event(3), "chain", 3),
    "deleted last event": (lambda scene: scene.edits.delete_event(LAST), "chain", LAST),
    "emptied journal": (lambda scene: scene.edits.drop_events_after(0), "chain", 1),
    "reordered events": (lambda scene: scene.edits.swap_events(2, 4), "chain", 2),
    "forged last event": (forge_the_last_event, "chain", LAST),
    "forged further event": (
        lambda scene: scene.edits.insert_event(extended(scene.events, "closed", reason="")[-1]),
        "chain",
        LAST + 1,
    ),
    "changed graph": (change_the_graph, "graph", 1),
    "forged witness": (forge_a_witness, "bounds", LAST),
    "journal of another name": (rename, "chain", 1),
}


@pytest.mark.parametrize("way", JOURNAL_EDITS)
def test_an_edited_journal_is_caught_at_its_event_and_never_repaired(scene, store, way):
    edit, check, event = JOURNAL_EDITS[way]
    edit(scene)
    position = store.position("c")
    found = scene.audit("--repair", "--html", "report.html")
    [fault] = found["faults"]
    assert (fault["check"], fault["event"]) == (check, event)
    assert (found["repaired"], found["verdict"], found["head"]) == ([], None, None)
    assert store.position("c") == position
    assert "AUDIT FAILED" in Path("report.html").read_text()


VIEW_EDITS = {
    "label": (lambda scene: scene.edits.relabel(scene.failed, "REALIZED"), None),
    "end": (lambda scene: scene.edits.move_edge(scene.failed, "24"), None),
    "p": (lambda scene: scene.edits.set_edge(scene.failed, "p", 0.9), None),
    "matched": (lambda scene: scene.edits.set_edge(scene.failed, "matched", True), None),
    "deleted edge": (lambda scene: scene.edits.delete_edge(scene.failed), None),
    "vertex": (lambda scene: scene.edits.withdraw("7"), 'Vertex "7"'),
    "round": (lambda scene: scene.edits.set_round("queries", 1), "Round "),
    "summary": (lambda scene: scene.edits.set_summary("value", 12), "value is 12"),
    "seq": (lambda scene: scene.edits.set_end(99, scene.events[-1].hash), "seq is 99"),
}


@pytest.mark.parametrize("way", VIEW_EDITS)
def test_an_edit_beside_the_journal_is_named_and_repaired(scene, way):
    edit, words = VIEW_EDITS[way]
    edit(scene)
    faults = scene.audit()["faults"]
    assert {fault["check"] for fault in faults} == {"store"}
    assert (words or scene.graph.describe(scene.failed)) in faults[0]["message"]
    mended = scene.audit("--repair", status=0)
    assert mended["repaired"] == [fault["message"] for fault in faults]
    assert scene.audit(status=0)["head"] == scene.events[-1].hash


def test_a_journal_cut_short_is_repaired_only_for_one_who_expects_its_new_end(scene):
    scene.edits.delete_event(LAST)
    assert not scene.audit("--repair", "--expect", scene.events[0].hash)["repaired"]
    found = scene.audit("--repair", "--expect", scene.events[-2].hash, status=0)
    assert found["status"]["state"] == "waiting"


def test_dropped_events_with_the_tracks_covered_show_only_against_an_earlier_head(scene):
    scene.edits.rewrite(scene.events[:3])
    scene.audit("--repair", status=0)
    [fault] = scene.audit("--expect", scene.events[-1].hash)["faults"]
    assert fault["check"] == "expected_head"


def test_no_command_plans_a_round_on_drifted_labels(scene, store, store_location, cli):
    scene.edits.relabel(scene.failed, "UNQUERIED")
    rows = [",".join([*scene.graph.ends(edge), "pass"]) for edge in range(scene.graph.edge_count)]
    settled = last_state(scene.events).edge_round > 0
    rows = [row for row, known in zip(rows, settled, strict=True) if not known]
    Path("truth.csv").write_text("\n".join(["source,target,result", *rows]))
    for command in (["next"], ["next", "--proceed"], ["resume", "--truth", "truth.csv"]):
        refused = cli(*command, "c", "--store", store_location, status=1)
        assert scene.graph.describe(scene.failed) in refused.stderr
    with pytest.raises(DriftError):
        StoredCampaign.open(store, "c").next_round()
    assert store.position("c").seq == LAST
    scene.audit("--repair", status=0)
    assert StoredCampaign.open(store, "c").next_round()


@on_neo4j
def test_labels_that_are_behind_are_caught_up_and_are_no_fault(scene, store):
    scene.edits.relabel(payload_of(scene.events[-1])["unrealized"][0], "PENDING")
    scene.edits.set_summary("view_seq", LAST - 1)
    assert "caught up" in scene.audit(status=0)["checks"][-1]["detail"]
    assert store.position("c").view_seq == LAST


@on_neo4j
@pytest.mark.parametrize(("event", "view_seq"), [(3, LAST - 1), (LAST, LAST - 1), (3, 2)])
def test_a_forged_mark_of_being_behind_hides_no_edit(scene, event, view_seq):
    edge = payload_of(scene.events[event - 1])["unrealized"][0]
    scene.edits.relabel(edge, "REALIZED")
    scene.edits.set_summary("view_seq", view_seq)
    messages = [fault["message"] for fault in scene.audit()["faults"]]
    assert any(scene.graph.describe(edge) in message for message in messages)


@pytest.mark.parametrize("moment", ["events", "differences"])
def test_a_writer_who_gets_in_meanwhile_raises_no_alarm(scene, store, store_location, moment):
    read = getattr(store, moment)

    def disturbed(*given):
        setattr(store, moment, read)
        with open_store(store_location) as other:
            writer = StoredCampaign.open(other, "c")
            answer(writer, writer.next_round())
        return read(*given)

    setattr(store, moment, disturbed)
    audit = audit_store(store, "c")
    assert audit.passed
    assert audit.state.seq == LAST + 2


def test_a_writer_who_never_pauses_leaves_the_audit_inconclusive(file_store, journals, monkeypatch):
    load(file_store, journals("matching"))
    writer, read = StoredCampaign.open(file_store, "c"), file_store.differences

    def disturbed(*given):
        assert writer.close() or writer.reopen()
        return read(*given)

    monkeypatch.setattr("orchestrator.audit.stored._PAUSE_SECONDS", 0)
    file_store.differences = disturbed
    assert audit_store(file_store, "c").result == "inconclusive"
