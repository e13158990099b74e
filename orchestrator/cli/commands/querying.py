"""Commands that send queries out and take results in."""

import os
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.cli.options import (
    Actor,
    CrossmatchFlag,
    JsonFlag,
    Name,
    OutFile,
    ReadingOptions,
    StoreOption,
)
from orchestrator.cli.output.status import (
    describe_estimate,
    mark_simulated,
    next_step,
    report,
)
from orchestrator.cli.output.terminal import advise, command_line, emit_json, say, table
from orchestrator.errors import InputError
from orchestrator.operations.inputs import opened
from orchestrator.text import counted

if TYPE_CHECKING:
    from orchestrator.campaign.queries import Query
    from orchestrator.graph.result_words import Words

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".json", ".jsonl")


def next_(
    name: Name,
    out: OutFile = None,
    proceed: Annotated[
        bool, typer.Option("--proceed", help="Open a further round around the pending queries.")
    ] = False,
    store: StoreOption = None,
    actor: Actor = None,
    json: JsonFlag = False,
) -> None:
    """Open the next round and give its worklist, or what is still pending."""
    from orchestrator import formats
    from orchestrator.formats import WORKLIST_HEADER, worklist_rows
    from orchestrator.operations import querying

    out = None if out == "-" else out
    with opened(name, store, actor) as campaign:
        done = querying.next_round(campaign, proceed=proceed, out=out)
    queries, summary, kept = done.queries, done.status, done.kept
    rows = list(worklist_rows(queries))
    if json:
        worklist = [dict(zip(WORKLIST_HEADER, row, strict=True)) for row in rows]
        emit_json({**summary, "round": summary["rounds"], "worklist": worklist})
        return
    piped = not out and not sys.stdout.isatty()
    if piped:
        formats.write_worklist(queries, "-")
    elif not out and rows:
        table(WORKLIST_HEADER[:-1], (row[:-1] for row in rows))
    mark_simulated(summary, stderr=piped)
    say(_worklist_news(queries, str(summary["state"]), summary["stop_reason"], out), stderr=piped)
    if estimate := describe_estimate(summary):
        say(f"Estimate: {estimate}.", stderr=piped)
    say(f"Head: {summary['head']}", stderr=piped)
    if kept and queries and not summary["simulated"]:
        advise(
            f"Next, check that file: {command_line('record', name, kept, '--dry-run', store=store)}"
        )
    elif queries and out and not summary["simulated"]:
        advise(
            f"Next, with the results filled in: {command_line('record', name, out, store=store)}"
        )
    else:
        advise(next_step(summary, store), stderr=piped)


def _worklist_news(queries: "list[Query]", state: str, why: object, out: str | None) -> str:
    from orchestrator.campaign.journal.state import STOP_REASONS

    if state == "finished":
        return f"Nothing to ask: the campaign is finished, as {STOP_REASONS[str(why)]}."
    if not queries:
        return "No further round is allowed or of use until the pending results are in."
    first, last = queries[0].round, queries[-1].round
    rounds = f"Round {last}" if first == last else f"Rounds {first} to {last}"
    written = f", written to {out}" if out else ""
    return f"{rounds}: {counted(len(queries), 'query', 'queries')} pending{written}."


def _are_files(given: list[str], words: "Words") -> bool:
    """Whether the arguments are files. A result stays one, even if a file has a vertex's name."""
    from orchestrator.campaign.queries import parse_query_id
    from orchestrator.graph.result_words import known_label

    if len(given) == 1:
        return True
    meanings = {known_label(given[-1], crossmatch=kind, words=words) for kind in (False, True)}
    if len(given) <= 3 and (meanings != {None} or parse_query_id(given[0])):
        return False
    return any(map(os.path.isfile, given)) or given[-1].lower().endswith(_TABLE_ENDINGS)


def record(
    name: Name,
    given: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE… | QUERY RESULT | SOURCE TARGET RESULT",
            help="Results files (- for stdin), or one result such as pass or fail.",
        ),
    ],
    *,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and record nothing.")
    ] = False,
    crossmatch: CrossmatchFlag = False,
    reading: ReadingOptions,
    store: StoreOption = None,
    actor: Actor = None,
    json: JsonFlag = False,
) -> None:
    """Record results: those of some files, all or none, or a single one."""
    from orchestrator import formats
    from orchestrator.formats import WORKLIST_HEADER
    from orchestrator.operations import querying

    options = reading.checked()
    *ends, last = given
    if _are_files(given, options.words):
        ends = []
    elif len(ends) > 2:
        raise InputError("Give files, or QUERY RESULT, or SOURCE TARGET RESULT.")
    if crossmatch and not ends:
        raise InputError("--crossmatch is for one result. In a file, name the column crossmatch.")
    with opened(name, store, actor) as campaign:
        if ends:
            key = ends[0] if len(ends) == 1 else tuple(ends)
            result = formats.parse_result(last, crossmatch=crossmatch, words=options.words)
            done = campaign.record({key: result}, dry_run=dry_run)
        else:
            done = querying.record_files(campaign, given, options, dry_run=dry_run)

    changes = [(*edge, "realized") for edge in done.realized]
    changes += [(*edge, "unrealized") for edge in done.unrealized]
    news = (
        f"{'Would record' if dry_run else 'Recorded'} {counted(len(changes), 'result')}: "
        f"{len(done.realized):,} realized, {len(done.unrealized):,} unrealized."
    )
    if done.unchanged:
        news += f" {counted(done.unchanged, 'result was', 'results were')} there already."
    if dry_run and not json:
        mark_simulated(done.status)
        table(WORKLIST_HEADER[2:], changes)
        say(news)
        say("The value would be {value:,} and the bound {upper_bound:,}.".format_map(done.status))
        advise("Nothing was recorded. To record, leave out --dry-run.")
        return
    extra = {"recorded": len(changes), "unchanged": done.unchanged, "dry_run": dry_run}
    report(done.status, store, json, news=[news], extra=extra | {"changes": changes})
