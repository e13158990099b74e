"""The estimated share of a campaign that ended short of certified.

It rests on the edges' chances and takes some solves, so it is no part of the stored summary.
"""

import logging
from collections.abc import Callable

from orchestrator import progress
from orchestrator.stores.base import Record
from orchestrator.strategies import Situation
from orchestrator.strategies.shared import estimates

log = logging.getLogger(__name__)


def ended_short(summary: Record) -> bool:
    return summary.get("state") == "finished" and not summary.get("certified")


def try_estimate(summary: Record, situation: Callable[[], Situation]) -> float | None:
    """The estimate, or None with a warning: its failure must not hide what is proved or stored."""
    try:
        with progress.task("Estimating the share"):
            proved = float(str(summary["certified_ratio"]))  # rounding must not fall below it
            return max(proved, estimates.estimated_share(situation()))
    except Exception as error:
        log.warning("The share could not be estimated: %s", str(error) or type(error).__name__)
        return None
