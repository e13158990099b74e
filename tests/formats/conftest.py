import pytest

from orchestrator import spelling
from orchestrator.cli.flags import as_flag
from orchestrator.errors import InputError
from orchestrator.formats import read_graph


@pytest.fixture(autouse=True)
def flags():
    """Advice is spelt as on the command line. tables/test_frames.py follows it as keywords."""
    earlier = spelling.speller.set(as_flag)
    yield
    spelling.speller.reset(earlier)


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, and gives its path."""

    def save(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content, **options: read_graph(saved(content), **options)


@pytest.fixture
def refusal(read):
    """The message with which a graph file is refused."""

    def refused(content, **options):
        with pytest.raises(InputError) as error:
            read(content, **options)
        return str(error.value)

    return refused
