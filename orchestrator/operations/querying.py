"""Sends queries out as a worklist, and takes results in from files."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from orchestrator import formats
from orchestrator.campaign.changes.recording import Recorded
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.campaign.queries import Query
from orchestrator.operations.inputs import FilePath
from orchestrator.operations.reporting import file_note
from orchestrator.stores import Record

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Worklist:
    queries: list[Query]
    status: Record
    kept: str | None  # the new name of a file that was in the way, and may hold results


def next_round(campaign: StoredCampaign, *, proceed: bool, out: FilePath | None) -> Worklist:
    """Open the next round, or take what is pending, and write it to `out` if that is given."""
    if out:
        formats.check_destination(out)
    queries = campaign.next_round(proceed=proceed)
    status, kept = campaign.status(), None
    if out:
        kept = formats.back_up_unrecorded(os.fspath(out), campaign.state())
        formats.write_worklist(queries, out, note=file_note(status))
    return Worklist(queries, status, kept)


def record_files(
    campaign: StoredCampaign,
    files: Sequence[str | Any],
    reading: formats.Reading,
    *,
    dry_run: bool,
) -> Recorded:
    """Record the results of all these files and DataFrames, or of none."""
    files = list({one if isinstance(one, str) else id(one): one for one in files}.values())
    state = campaign.state()
    results = formats.read_results_files(files, state.graph, state.tag, reading, state)
    recorded = campaign.record(results, dry_run=dry_run)
    filled = {answer.sha256 for answer in results.answers}
    for file, digest in zip(files, (results.sha256 or "").split(), strict=True):
        if digest not in filled and isinstance(file, str):
            log.warning("%s holds no results. Was it filled in, and saved?", file)
        elif digest not in filled:
            log.warning("The DataFrame holds no results.")
    return recorded
