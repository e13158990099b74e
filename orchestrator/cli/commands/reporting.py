"""Commands that say where campaigns stand. None of them writes to a store."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from orchestrator.cli.opening import opened, with_estimate
from orchestrator.cli.options import JsonFlag, Name, OutFile, StoreOption
from orchestrator.cli.output.status import file_note, mark_simulated, next_step, report, worth
from orchestrator.cli.output.terminal import advise, command_line, emit_json, say, table
from orchestrator.errors import DriftError

if TYPE_CHECKING:
    from orchestrator.campaign.matching import Matching


def status(name: Name, store: StoreOption = None, json: JsonFlag = False) -> None:
    """Show where a campaign stands."""
    from orchestrator.campaign.view import complete
    from orchestrator.stores import open_store

    with open_store(store) as kept:
        summary = with_estimate(complete(kept.position(name).summary), kept, name)
    try:
        report(summary, store, json)
    except (KeyError, TypeError, ValueError):
        raise DriftError(
            f'The summary of "{name}" was edited in the store. `audit --repair` rebuilds it.'
        ) from None


def list_(store: StoreOption = None, json: JsonFlag = False) -> None:
    """List the campaigns in a store."""
    from orchestrator.campaign.view import complete
    from orchestrator.stores import open_store

    with open_store(store) as kept:
        summaries = [complete(summary) for summary in kept.summaries()]
    if json:
        emit_json(summaries)
    elif not summaries:
        say(f"No campaigns in {kept.location}.")
        advise(f"Next: {command_line('start', 'NAME', 'GRAPH', '--p', '0.5', store=store)}")
    else:
        keys = ["name", "state", "rounds", "queries", "pending", "value", "upper_bound"]
        table(
            [*keys[:-1], "bound", "results"],
            (
                [*map(one.get, keys), "SIMULATED" if one.get("simulated") else "real"]
                for one in summaries
            ),
        )
        advise(f"Next: {command_line('status', 'NAME', store=store)}")


def history(name: Name, store: StoreOption = None, json: JsonFlag = False) -> None:
    """Show the rounds so far."""
    with opened(name, store) as campaign:
        summary, rounds = campaign.status(), campaign.history()
    if json:
        keys = ("name", "simulated", "head", "estimated_share")
        emit_json({key: summary[key] for key in keys} | {"rounds": rounds})
    else:
        report(summary, store, json, rounds=rounds)


def matching(
    name: Name, out: OutFile = None, store: StoreOption = None, json: JsonFlag = False
) -> None:
    """Show the best confirmed matching, or cycles and chains."""
    from orchestrator import formats
    from orchestrator.campaign.matching import matching_of
    from orchestrator.campaign.view import summary_of

    with opened(name, store) as campaign:
        state = campaign.state()
    summary, best = summary_of(state), matching_of(state)
    header, rows = _matching_table(best, state.settings.objective, simulated=state.simulated)
    if out and out != "-":
        formats.back_up_unless_matching(out)
        formats.write_table(header, rows, out, note=file_note(summary))
    if json:
        keys = ("name", "simulated", "state", "value", "upper_bound", "head")
        emit_json({**{key: summary[key] for key in keys}, "edges": best.edges, **asdict(best)})
        return
    piped = out == "-"
    mark_simulated(summary, stderr=piped)
    if piped:
        formats.write_table(header, rows, "-")
    elif rows and not out:
        table(header, rows)
    written = f" Written to {out}." if out and not piped else ""
    bound = f"querying everything could give at most {summary['upper_bound']:,}"
    say(f"Confirmed: {worth(summary, best.value)}; {bound}.{written}", stderr=piped)
    if summary["state"] != "finished":
        say(
            "Provisional: until it is finished, a round may rearrange these.",
            "yellow",
            stderr=piped,
        )
    audit = f"Next: {command_line('audit', name, '--html', 'report.html', store=store)}"
    advise(audit if summary["state"] == "finished" else next_step(summary, store), stderr=piped)


def _matching_table(
    best: "Matching", objective: str, *, simulated: bool
) -> tuple[list[str], list[list[str | int | float | None]]]:
    """A simulated matching says so in every row, since a CSV file has no other place for it."""
    header = ["source", "target", "round"]
    rows: list[list[str | int | float | None]]
    rows = [[match.source, match.target, match.round] for match in best.matches]
    if best.exchanges is not None:
        header = ["exchange", "kind", "step", "donor", "recipient", "round"]
        rows = [
            [number, exchange.kind, step, match.source, match.target, match.round]
            for number, exchange in enumerate(best.exchanges, 1)
            for step, match in enumerate(exchange.matches, 1)
        ]
    if objective == "weight":
        header.append("weight")
        rows = [[*row, match.weight] for row, match in zip(rows, best.matches, strict=True)]
    if simulated:
        header.append("note")
        rows = [[*row, "SIMULATED"] for row in rows]
    return header, rows
