"""A button's work on a Mac, where each press starts a process."""

import fcntl
import sys
from pathlib import Path
from tempfile import gettempdir

import xlwings

from xladdin.hosts.excel.host import serve


def main(request: str) -> None:
    """Excel stays free while Python works, so a press during another is ignored."""
    with Path(gettempdir(), "xladdin.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return
        serve(xlwings.apps.active, request)


if __name__ == "__main__":
    main(sys.argv[1])
