"""Where the local server's files go by default."""

from pathlib import Path

from platformdirs.unix import Unix

# The XDG folders on every system. Release 1.0.0 used them on macOS too, where platformdirs would
# choose ~/Library, and users' servers are still there.
_FOLDERS = Unix("orchestrator")


def default_data() -> Path:
    return _FOLDERS.user_data_path / "neo4j"


def cache() -> Path:
    """Downloads, which can be deleted while no server runs."""
    return _FOLDERS.user_cache_path


def registry() -> Path:
    """For each Bolt port, a file that names the data folder of the server last started on it."""
    return _FOLDERS.user_state_path / "ports"
