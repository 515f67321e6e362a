"""A local worker process: parcels come in on standard input, and replies leave on its output."""

import os
import pickle
import sys
from contextlib import suppress

from xladdin.execution.parcels import run_parcel


def serve() -> None:
    """Work until the parent closes the pipes, or dies."""
    # Whatever a task or a library prints must not get among the replies.
    with suppress(EOFError, OSError), os.fdopen(os.dup(1), "wb") as replies:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        while True:
            pickle.dump(run_parcel(pickle.load(sys.stdin.buffer)), replies)
            replies.flush()


if __name__ == "__main__":
    serve()
