"""Checks the types and keywords that on the command line its parser would have checked."""

import inspect
import os
from collections.abc import Callable, Iterable
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeVar

from orchestrator.errors import InputError

if TYPE_CHECKING:
    from orchestrator.formats import Reading

T = TypeVar("T")


def whole_number(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} is {value!r}. It must be a whole number.")
    return int(value)


def real_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} is {value!r}. It must be a number.")
    return float(value)


def optional(check: Callable[[str, object], T], name: str, value: object) -> T | None:
    return None if value is None else check(name, value)


def one_or_several(name: str, value: Any) -> list[Any]:
    """The values of a keyword that takes one, or a list, a range or an array of them."""
    if value is None:
        return []
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    if not (values := list(value)):
        raise InputError(f"{name} is empty. Give one value or several, or leave it out.")
    return values


def as_reading(keywords: dict[str, Any]) -> "Reading":
    from orchestrator.formats import Reading

    known = inspect.signature(Reading.of).parameters
    if unknown := sorted(keywords.keys() - known.keys()):
        raise InputError(f"{unknown[0]} is not a reading option. They are {', '.join(known)}.")
    return Reading.of(**keywords)


def checked_table(given: Any) -> Any:
    """A file's name as text, or a DataFrame."""
    from orchestrator.formats import is_frame

    if isinstance(given, str | os.PathLike):
        return os.fspath(given)
    if not is_frame(given):
        raise InputError(
            f"A {type(given).__name__} is not a table of results. Give a file's name or a "
            "DataFrame; or to `record`, a dict such as {query: True}."
        )
    return given


def one_or_several_tables(given: Any) -> list[Any]:
    is_several = isinstance(given, Iterable) and not (
        isinstance(given, str) or hasattr(given, "columns")
    )
    if not (tables := list(given) if is_several else [given]):
        raise InputError("The list of results is empty. Name at least one file.")
    return list(map(checked_table, tables))
