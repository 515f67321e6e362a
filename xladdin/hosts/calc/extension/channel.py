"""Calls in both directions over a pair of pipes. Calc and the worker each hold one end."""

from __future__ import annotations

import pickle
import threading
from typing import IO, Any

# The two ends are different releases of Python.
PROTOCOL = 4


class Closed(BaseException):
    """The other end has gone. Like an interrupt, this passes handlers of ordinary faults."""


class RemoteFault(Exception):
    """The other end raised an exception while answering."""


class Channel:
    """The ends take turns, and calls nest.

    Run asks Calc for a sheet, and to give it Calc may first have to call a worksheet function.
    """

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._turn = threading.Lock()

    def call(self, method: str, *arguments: Any, serving: object = None) -> Any:
        """Call the other end. Until it replies, its own calls go to the methods of `serving`."""
        return self._converse(("call", (method, arguments)), serving)

    def serve(self, serving: object) -> None:
        self._converse(None, serving)

    def _converse(self, message: tuple[str, Any] | None, serving: object) -> Any:
        while True:
            kind, content = self._exchange(message)
            if kind == "reply":
                return content
            if kind == "fault":
                raise RemoteFault(content)
            method, arguments = content
            try:
                message = ("reply", getattr(serving, method)(*arguments))
            except Exception as fault:
                message = ("fault", f"{method}: {type(fault).__name__}: {fault}")

    def _exchange(self, message: tuple[str, Any] | None) -> Any:
        # Held for one turn only: serving needs Calc's own lock, whose holder may be waiting here.
        with self._turn:
            try:
                if message:
                    self._outgoing.write(pickle.dumps(message, PROTOCOL))
                    self._outgoing.flush()
                return pickle.load(self._incoming)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                raise Closed from None
