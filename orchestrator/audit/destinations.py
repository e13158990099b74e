"""Refuses a path where a report or a bundle cannot be written, or would replace users' data."""

from pathlib import Path

from orchestrator.errors import InputError
from orchestrator.spelling import option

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
            f"table, use `matching` with {option('out')}, and for a web page `audit` with "
            f"{option('html')}."
        )


def check_report_target(path: Path, *, bundle: Path | None = None) -> None:
    """Raise InputError unless a report can be written there. It must not replace its `bundle`."""
    _check_target(path, bundle)
    if path.suffix.lower() in (*_OTHER_FORMATS, ".json", ".jsonl"):
        raise InputError(
            f"{path}: the report is a web page, not {path.suffix}. Name it {path.stem}.html."
        )


def _check_target(path: Path, bundle: Path | None) -> None:
    """Runs before the audit or the export, so that a mistyped path is refused at once."""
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
        if is_store or (bundle and bundle.exists() and path.samefile(bundle)):
            what = "a database" if is_store else "the bundle itself"
            raise InputError(f"{path} is {what}, and was left as it is. Name another file.")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from error
