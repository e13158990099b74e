"""Commands that check a campaign, move it, or explain its outcome."""

from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.cli.options import JsonFlag, Name, StoreOption
from orchestrator.cli.output.status import mark_simulated
from orchestrator.cli.output.terminal import advise, command_line, complain, emit_json, say, table
from orchestrator.text import counted

if TYPE_CHECKING:
    from orchestrator.audit.findings import Audit

BundleFile = Annotated[str, typer.Argument(metavar="FILE", help="A bundle, such as spring.jsonl.")]
Html = Annotated[
    str | None, typer.Option("--html", metavar="FILE", help="Write the report, as one web page.")
]
Pseudonyms = Annotated[
    bool, typer.Option("--pseudonyms", help="In the report, replace ids and leave free text out.")
]
Expect = Annotated[
    str | None,
    typer.Option(metavar="HEAD", help="A head noted earlier, which must be in the chain."),
]
AuditTimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="For each solve of an exchange."),
]
NoSolver = Annotated[
    bool, typer.Option("--no-solver", help="Check by arithmetic alone, and say what that leaves.")
]
Repair = Annotated[
    bool, typer.Option("--repair", help="Rebuild the store's labels, if the journal is intact.")
]

_STYLES = {"passed": "green", "failed": "bold red", "inconclusive": "yellow", "unchecked": "dim"}
_MOST_UNQUERIED = 20  # of one vertex's edges on the screen; --json has them all


def audit(
    name: Name,
    html: Html = None,
    pseudonyms: Pseudonyms = False,
    expect: Expect = None,
    repair: Repair = False,
    no_solver: NoSolver = False,
    time_limit: AuditTimeLimit = None,
    store: StoreOption = None,
    json: JsonFlag = False,
) -> None:
    """Check the journal, every bound and the store, and write the report."""
    from orchestrator.operations import auditing
    from orchestrator.stores import open_store

    with open_store(store) as kept:
        found = auditing.audit(
            kept,
            name,
            html=html,
            pseudonyms=pseudonyms,
            expect=expect,
            repair=repair,
            time_limit=time_limit,
            no_solver=no_solver,
        )
    if found.passed:
        advice = (
            "Next, note the head elsewhere. --expect HEAD then shows that nothing was rewritten."
        )
    elif [fault.check for fault in found.faults] == ["expected_head"]:
        advice = "Check that the head was noted for this campaign, and copied whole."
    elif not found.intact:
        advice = "The journal is not intact, and cannot be repaired. Keep the store as evidence."
    else:
        again = command_line("audit", name, "--repair", store=store)
        advice = f"The journal is intact. To rebuild the rest: {again}" if found.faults else ""
    _report_audit(found, html, json, advice, pseudonyms)


def verify(
    file: BundleFile,
    html: Html = None,
    pseudonyms: Pseudonyms = False,
    expect: Expect = None,
    no_solver: NoSolver = False,
    time_limit: AuditTimeLimit = None,
    json: JsonFlag = False,
) -> None:
    """Audit a bundle, with no store."""
    from orchestrator.operations import auditing

    found = auditing.verify(
        file,
        html=html,
        pseudonyms=pseudonyms,
        expect=expect,
        time_limit=time_limit,
        no_solver=no_solver,
    )
    advice = f"To work on it: {command_line('import', file)}" if found.passed else ""
    _report_audit(found, html, json, advice, pseudonyms)


def export(name: Name, file: BundleFile, store: StoreOption = None, json: JsonFlag = False) -> None:
    """Write a whole campaign to one file, for an auditor or another store."""
    from orchestrator.operations import auditing, reporting
    from orchestrator.stores import open_store

    with open_store(store) as kept:
        summary, events = auditing.export(kept, name, file)
        if json:
            emit_json(reporting.with_estimate(summary, kept, name) | {"file": file})
            return
    mark_simulated(summary)
    say(f'Wrote "{name}" to {file}: {counted(events, "event")}, head {summary["head"]}')
    advise(f"Next: {command_line('verify', file)}")


def import_(
    file: BundleFile,
    expect: Expect = None,
    time_limit: AuditTimeLimit = None,
    store: StoreOption = None,
    json: JsonFlag = False,
) -> None:
    """Verify a bundle, and then store its campaign with the same head."""
    from orchestrator.operations import auditing
    from orchestrator.stores import open_store

    with open_store(store) as kept:
        found = auditing.import_(kept, file, expect=expect, time_limit=time_limit)
    done = f"Imported into {kept.location}. Next: {command_line('status', found.name, store=store)}"
    _report_audit(found, None, json, done if found.passed else "Nothing was imported.")


def explain(
    name: Name,
    vertex: Annotated[
        str, typer.Argument(metavar="VERTEX", help="A vertex, a recipient or an altruist.")
    ],
    store: StoreOption = None,
    json: JsonFlag = False,
) -> None:
    """Say why a vertex is matched or is not, and whether an optimum could still include it."""
    from orchestrator.operations import auditing
    from orchestrator.stores import open_store

    with open_store(store) as kept:
        explanation = auditing.explain(kept, name, vertex)
    facts = explanation.document
    if json:
        emit_json(facts)
        return
    mark_simulated(facts)
    edges = facts["edges"][: len(facts["edges"]) - facts["unqueried"] + _MOST_UNQUERIED]
    keys, flags = ("source", "target", "label", "round"), ("matched", "corrected", "withdrawn")
    if edges:
        notes = [
            ", ".join(filter(None, [*(flag for flag in flags if edge[flag]), edge["status"]]))
            for edge in edges
        ]
        rows = [[*map(edge.get, keys), note] for edge, note in zip(edges, notes, strict=True)]
        table([*explanation.ends, *keys[2:], "note"], rows)
        hidden = len(facts["edges"]) - len(edges)
        say(f"… and {hidden:,} more unqueried; --json lists all." if hidden else "", "dim")
    for place, sentence in enumerate(explanation.sentences):
        say(sentence, "" if place else "bold")
    advise(f"Next: {command_line('status', name, store=store)}")


def _report_audit(
    found: "Audit", html: str | None, json: bool, advice: str, pseudonyms: bool = False
) -> None:
    """The findings come first, so that a report that cannot be written does not hide them."""
    from orchestrator.audit.report.document import document
    from orchestrator.operations import auditing

    if json:
        emit_json(document(found))
    else:
        _show_checks(found)
    for finding in found.faults or found.doubts:
        complain(finding.message)
    if html is not None:
        auditing.write_report(found, html, pseudonyms=pseudonyms)
        say(f"Wrote the report to {html}.", stderr=json)
    if advice and not (json and found.passed):
        advise(advice, stderr=json)
    if not found.passed:
        raise typer.Exit(1)


def _show_checks(found: "Audit") -> None:
    from orchestrator.audit.findings import Check
    from orchestrator.audit.report import text

    mark_simulated({"simulated": found.state is not None and found.state.simulated})
    for check in Check:
        result = found.result_of(check)
        detail = f" {text.detail(found, check)}" if result == "passed" else ""
        say(f"  {result:<12} {text.TITLES[check]}.{detail}", _STYLES[result])
    for mended in found.repaired:
        say(f"Repaired: {mended}")
    say(f'The audit of "{found.name}" {text.ENDINGS[found.result]}.', "bold")
    if found.passed and found.state:
        say(f"{text.verdict(found, found.state)}.")
        say(text.standing(found.state), "" if found.state.certified else "yellow")
        for note in text.by_arithmetic(found):
            say(note)
        for note in text.unchecked(found):
            say(note, "yellow")
        for caveat in text.caveats(found.state):
            say(caveat)
        say(f"Head: {found.state.head}")
