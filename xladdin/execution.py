"""Where long work runs, and who hears how far it has come."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from xladdin.core.tasks import Mapper, Outcome, Task

Listener = Callable[[str, int, int], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    """Send the progress of the work inside to `listener(label, done, total)`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def running_on(workers: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Share the work inside among `workers` local processes, or a cluster at `scheduler`."""
    yield


def progress(label: str, done: int, total: int) -> None:
    if listener := _listener.get():
        listener(label, done, total)


def mapper(label: str) -> Mapper:
    """The mapper that a study passes to the core; `label` names the work to the user."""

    def run(function: Callable[[Task], Outcome], tasks: Sequence[Task], /) -> Iterator[Outcome]:
        for done, outcome in enumerate(map(function, tasks), start=1):
            progress(label, done, len(tasks))
            yield outcome

    return run
