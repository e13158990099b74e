"""Refuses a place where a report or a bundle would do harm, or cannot go."""

from pathlib import Path

from orchestrator.errors import InputError

_SQLITE = b"SQLite format 3\0"
_TABLES = (".csv", ".tsv", ".xlsx")
# Endings that promise a format which is neither a bundle's nor a report's.
_OTHER_FORMATS = (
    *(*_TABLES, ".xls", ".xlsm", ".xlsb", ".ods", ".parquet", ".db", ".sqlite", ".sqlite3"),
    *(".pdf", ".doc", ".docx", ".png", ".svg", ".xml", ".yaml", ".yml"),
    *(".graphml", ".gexf", ".gml", ".cypher", ".zip", ".tar", ".tgz", ".gz", ".bz2", ".xz", ".zst"),
)


def check_bundle_target(path: Path) -> None:
    """Raise InputError unless a bundle can be written there, under a name that fits it."""
    _check_target(path, None)
    if path.suffix.lower() in (*_OTHER_FORMATS, ".html", ".htm"):
        raise InputError(
            f"{path}: a bundle is JSON Lines, not {path.suffix}. Name it {path.stem}.jsonl. For a "
            "table, use `matching NAME --out FILE`, and for a web page `audit NAME --html FILE`."
        )


def check_report_target(path: Path, *, bundle: Path | None = None) -> None:
    """Likewise for a report, which must not replace the bundle that it is about."""
    _check_target(path, bundle)
    if path.suffix.lower() in (*_OTHER_FORMATS, ".json", ".jsonl"):
        raise InputError(
            f"{path}: the report is a web page, not {path.suffix}. Name it {path.stem}.html."
        )


def _check_target(path: Path, spare: Path | None) -> None:
    """Before the work, so that a slip of the hand costs neither time nor a store."""
    try:
        if not path.absolute().parent.is_dir():
            raise InputError(f"{path} is in a folder that does not exist. Create it first.")
        if not path.exists():
            return
        if not path.is_file():
            raise InputError(f"{path} is not a file. Give a file's name.")
        if path.suffix.lower() in _TABLES:
            raise InputError(f"{path} may hold results, and was left as it is. Name another file.")
        with path.open("rb") as file:
            is_store = file.read(len(_SQLITE)) == _SQLITE
        if is_store or (spare and spare.exists() and path.samefile(spare)):
            what = "a database" if is_store else "the bundle itself"
            raise InputError(f"{path} is {what}, and was left as it is. Name another file.")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from error
