"""A dask.distributed cluster that someone has already started."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import xladdin
from xladdin.core.tasks import Outcome, Task
from xladdin.errors import InputError
from xladdin.execution.parcels import run_elsewhere, run_parcel

SECONDS_TO_CONNECT = 5.0
SECONDS_WITHOUT_WORKERS = 60.0
_SECONDS_BETWEEN_LOOKS = 1.0
_FLAG = "--scheduler"
_ADDRESS = re.compile(r"((tcp|tls)://)?[^\s/]+:\d{1,5}")


class Cluster:
    """Sends every task to the cluster, whose scheduler gives a lost worker's tasks to others."""

    def __init__(self, address: str) -> None:
        require_address(address)
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "a cluster needs dask; install xladdin with its extra, xladdin[cluster]", _FLAG
            ) from None
        self._address = address
        try:
            self._client: Any = Client(  # type: ignore[no-untyped-call]
                address, timeout=SECONDS_TO_CONNECT, set_as_default=False, name="xladdin"
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"no dask scheduler answers at {address}; check the address, and that the "
                f"scheduler is running ({error})",
                _FLAG,
            ) from None

    def map(self, function: Callable[[Task], Outcome], tasks: Sequence[Task]) -> Iterator[Outcome]:
        with self._explaining():
            threads = max(self._threads(), 1)
        return run_elsewhere(function, tasks, self._send, self._receive, threads)

    def close(self) -> None:
        """Leave the cluster running; its scheduler drops the tasks of a client that has gone."""
        self._client.close()

    def _threads(self) -> int:
        return int(sum(self._client.nthreads().values()))

    def _send(self, parcel: bytes) -> Any:
        with self._explaining():
            return self._client.submit(_run_if_alike, _versions(), parcel, pure=False)

    def _receive(self, future: Any) -> bytes:
        last_seen = time.monotonic()
        with self._explaining():
            while time.monotonic() - last_seen < SECONDS_WITHOUT_WORKERS:
                with suppress(TimeoutError):
                    return bytes(future.result(timeout=_SECONDS_BETWEEN_LOOKS))
                if self._threads():
                    last_seen = time.monotonic()
        raise InputError(
            f"the cluster at {self._address} has had no workers for "
            f"{SECONDS_WITHOUT_WORKERS:g} seconds; start some with dask worker",
            _FLAG,
        )

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """A task's own error comes back inside its reply, so any other is the cluster's."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"the cluster at {self._address} could not do the work; check that it is still "
                "running, and that its scheduler and workers have this version of xladdin "
                f"({type(error).__name__}: {str(error).strip()})",
                _FLAG,
            ) from None


def require_address(address: str) -> None:
    """Dask would fill in a missing host or port with a guess of its own."""
    if not _ADDRESS.fullmatch(address):
        raise InputError(f"the address is {address!r}; tcp://HOST:PORT is wanted", _FLAG)


def _versions() -> str:
    import numpy
    import scipy

    return f"xladdin {xladdin.__version__}, NumPy {numpy.__version__}, SciPy {scipy.__version__}"


def _run_if_alike(versions: str, parcel: bytes) -> bytes:
    """Other versions could give other figures. Each task checks, as workers join at any time."""
    if _versions() != versions:
        raise InputError(
            f"a worker has {_versions()}, and this machine has {versions}; "
            "install the same versions everywhere",
            _FLAG,
        )
    return run_parcel(parcel)
