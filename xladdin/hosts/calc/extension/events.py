"""Has work done by Calc's event loop, which holds Calc's one big lock.

A script's thread does not hold it. Python there may wait for that lock without giving up its own,
while the event loop waits for Python's: each would wait for ever.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

import unohelper
from com.sun.star.awt import XCallback

from .office import service

Outcome = TypeVar("Outcome")


def soon(context: Any, work: Callable[[], Outcome]) -> Future[Outcome]:
    task = _Task(work)
    service(context, "awt.AsyncCallback").addCallback(task, None)
    return task.future


def now(context: Any, work: Callable[[], Outcome]) -> Outcome:
    future = soon(context, work)
    # This may be the event loop's own thread, so keep the loop turning.
    while not wait([future], timeout=0.02).done:
        service(context, "awt.Toolkit").reschedule()
    return future.result()


class _Task(unohelper.Base, XCallback):
    def __init__(self, work: Callable[[], Any]) -> None:
        self._work = work
        self.future: Future[Any] = Future()

    def notify(self, _: Any) -> None:
        try:
            self.future.set_result(self._work())
        except Exception as fault:
            self.future.set_exception(fault)
