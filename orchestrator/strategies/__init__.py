"""What to query next: pure functions of a situation and a random generator.

base.py      what a strategy sees, and what it is
builtin/     one file for each strategy; a new one also goes into `registry.BUILT_IN`
own.py       a user's own strategies, and the checks on what they return
registry.py  finds a strategy by name, and refuses settings that do not go with it
rounds.py    the next round and the end of a campaign, under the limits
shared/      what several strategies use
"""

from orchestrator.strategies.base import Situation
from orchestrator.strategies.registry import BUILT_IN, check, check_installed
from orchestrator.strategies.rounds import STOP_REASONS, plan, stop_reason, vertex_limit

__all__ = [
    "BUILT_IN",
    "STOP_REASONS",
    "Situation",
    "check",
    "check_installed",
    "plan",
    "stop_reason",
    "vertex_limit",
]
