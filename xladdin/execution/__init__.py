"""Where long work runs, and who hears how far it has come."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from contextvars import ContextVar

from xladdin.core.tasks import Mapper, Outcome, Task
from xladdin.errors import InputError
from xladdin.execution.cluster import Cluster
from xladdin.execution.local import LocalCores
from xladdin.execution.parcels import one_blas_thread as one_blas_thread
from xladdin.execution.parcels import run_here

Listener = Callable[[str, int, int], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_workers: ContextVar[LocalCores | Cluster | None] = ContextVar("workers", default=None)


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
    """Share the work inside among local cores, or the dask cluster whose address is `scheduler`.

    `workers` is the most local processes to use, by default one for each core. However the block
    is left, no process that it started is left running.
    """
    if workers is not None and scheduler is not None:
        raise InputError("a cluster has its own workers; give --workers or --scheduler, not both")
    with closing(LocalCores(workers) if scheduler is None else Cluster(scheduler)) as chosen:
        token = _workers.set(chosen)
        try:
            yield
        finally:
            _workers.reset(token)


def progress(label: str, done: int, total: int) -> None:
    if listener := _listener.get():
        listener(label, done, total)


def mapper(label: str) -> Mapper:
    """The mapper that a study passes to the core; `label` names the work to the user."""

    def run(function: Callable[[Task], Outcome], tasks: Sequence[Task], /) -> Iterator[Outcome]:
        workers = _workers.get()
        outcomes = (
            workers.map(function, tasks) if workers else (run_here(function, t) for t in tasks)
        )
        for done, outcome in enumerate(outcomes, start=1):
            progress(label, done, len(tasks))
            yield outcome

    return run
