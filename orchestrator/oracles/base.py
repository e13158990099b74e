"""What an oracle is."""

from collections.abc import Callable

from orchestrator.campaign.journal.state import State
from orchestrator.campaign.queries import Results

Record = Callable[[Results], None]

# Records an answer to every pending query of the state, or raises OracleError.
Oracle = Callable[[State, Record], None]
