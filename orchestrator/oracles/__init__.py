"""Who answers the queries in an unattended run. One file for each oracle.

base       what an oracle is, and the loop that gives it round after round
simulated  outcomes drawn at random
truth      a table with the result of every edge
command    a program
    process    how that program is run
    function   a Python function
"""

from orchestrator.oracles.base import Oracle, run_to_the_end
from orchestrator.oracles.command import CommandOracle
from orchestrator.oracles.function import Lab, function_oracle
from orchestrator.oracles.simulated import simulated_oracle
from orchestrator.oracles.truth import truth_oracle

__all__ = [
    "CommandOracle",
    "Lab",
    "Oracle",
    "function_oracle",
    "run_to_the_end",
    "simulated_oracle",
    "truth_oracle",
]
