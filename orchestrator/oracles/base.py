"""What an oracle is, and the loop that gives it round after round."""

from collections.abc import Callable

import numpy as np

from orchestrator import progress
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.campaign.journal.state import State
from orchestrator.campaign.queries import Results

# A lab's round can take days, so its answers are recorded while it is still at work.
RECORD_EVERY_SECONDS = 10.0

Record = Callable[[Results], None]

# Records answers to the pending queries of the state, or raises OracleError.
Oracle = Callable[[State, Record], None]


def run_to_the_end(campaign: StoredCampaign, oracle: Oracle) -> None:
    """Each round is stored before the oracle hears of it, and each answer as it comes.

    It ends early after a round that the oracle has left unfinished, or it would ask for ever.
    """
    with progress.task("Answering queries") as advance:

        def record(results: Results) -> None:
            campaign.record(results)
            advance(len(results.answers))

        while campaign.next_round():
            asked = campaign.state()
            oracle(asked, record)
            if np.isin(asked.pending, campaign.state().pending).any():
                return
