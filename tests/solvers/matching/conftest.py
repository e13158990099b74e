import pytest

from orchestrator.solvers.matching.reference import ReferenceSolver


@pytest.fixture(scope="session")
def kernel():
    return pytest.importorskip("orchestrator.solvers._kernel", reason="the kernel is not built")


@pytest.fixture(scope="session")
def native(kernel):
    from orchestrator.solvers.matching.native import NativeSolver

    return NativeSolver


@pytest.fixture(params=["native", "networkx"])
def any_solver(request):
    return request.getfixturevalue("native") if request.param == "native" else ReferenceSolver
