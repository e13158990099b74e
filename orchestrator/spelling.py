"""Lets a message name an option without knowing who reads it.

Code below the fronts names an option by its Python keyword. A Python caller reads that keyword,
and the command line sets `speller` so that its users read the flag.
"""

import json
from collections.abc import Callable
from contextvars import ContextVar

Speller = Callable[[str, object], str]


def as_keyword(name: str, value: object) -> str:
    if value is None:
        return name
    literal = repr(value) if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)
    return f"{name}={literal}"


speller: ContextVar[Speller] = ContextVar("speller", default=as_keyword)


def option(name: str, value: object = None) -> str:
    """The option `name` as the user would write it, by itself or with a value.

    The value is what the keyword takes: a number, text, True or False, a list, or a dict.

    >>> option("max_rounds"), option("columns", {"source": "Donor"})
    ('max_rounds', 'columns={"source": "Donor"}')
    """
    return speller.get()(name, value)


def command(name: str, function: str, **options: object) -> str:
    """The command `name`, or for a Python caller the function that does the same.

    >>> command("audit", "audit_campaign", repair=True)
    '`audit_campaign(repair=True)`'
    """
    given = [option(keyword, value) for keyword, value in options.items()]
    if speller.get() is as_keyword:
        return f"`{function}({', '.join(given)})`"
    return f"`{' '.join(['orchestrator', name, *given])}`"
