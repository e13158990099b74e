from tests.cli.conftest import cli, waiting

__all__ = ["cli", "waiting"]
