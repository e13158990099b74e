"""Which solver runs."""

import subprocess
import sys

import pytest

from orchestrator.errors import InputError
from orchestrator.problems import make_solver
from orchestrator.settings import Settings
from orchestrator.solvers import solver_name
from tests.solvers.matching.families import triangle_chain

WITHOUT_KERNEL = """
import sys
sys.modules["orchestrator.solvers._kernel"] = None
import numpy as np
from orchestrator.graph import Graph
from orchestrator.settings import Settings
from orchestrator.problems import make_solver
from orchestrator.solvers import solver_name
for _ in range(2):
    solver = make_solver(Graph.of("ab", [0], [1]), Settings(p=0.5))
bound = solver.bound(np.ones(1, dtype=bool))
print(solver_name(), solver.name, bound.units, bound.witness)
"""


@pytest.mark.parametrize(("value", "name"), [("", "native"), ("networkx", "networkx")])
def test_the_kernel_runs_unless_networkx_is_asked_for(kernel, monkeypatch, caplog, value, name):
    monkeypatch.setenv("ORCHESTRATOR_SOLVER", value)
    assert solver_name() == make_solver(triangle_chain(1), Settings(p=0.5)).name == name
    assert not caplog.records


def test_an_unknown_solver_is_refused(monkeypatch):
    monkeypatch.setenv("ORCHESTRATOR_SOLVER", "lemon")
    with pytest.raises(InputError, match='ORCHESTRATOR_SOLVER is "lemon"'):
        solver_name()


def test_without_the_kernel_networkx_runs_and_one_line_says_so(monkeypatch):
    monkeypatch.delenv("ORCHESTRATOR_SOLVER", raising=False)
    done = subprocess.run([sys.executable, "-c", WITHOUT_KERNEL], capture_output=True, text=True)
    assert done.stdout == "networkx networkx 1 None\n"
    assert len(done.stderr.splitlines()) == 1
    assert "networkx" in done.stderr
