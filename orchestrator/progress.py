"""Lets long work report its progress. A front that shows it sets `watcher`."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[int], None]
Watcher = Callable[[str, int | None], AbstractContextManager[Advance]]

watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def task(description: str, total: int | None = None) -> Iterator[Advance]:
    """Yield a function to call with each number of steps done, out of `total` if it is known."""
    show = watcher.get()
    if show is None:
        yield lambda steps: None
    else:
        with show(description, total) as advance:
            yield advance
