"""Gives the XA_ functions in an xlsx file that Calc saved the names that Excel knows."""

from __future__ import annotations

import re
import shutil
from pathlib import Path
from zipfile import ZipFile

from . import SERVICE

PREFIX = re.compile(rf"{re.escape(SERVICE)}\.(?=XA_\w+\()".encode(), re.I)
HOLDS_FORMULAS = re.compile(r"xl/(workbook|worksheets/[^/]+)\.xml")


def translate(path: Path) -> int:
    """Change the file whole or not at all, and count the calls. Stored values stay."""
    path = path.resolve()
    draft = path.with_name(f".{path.name}.draft")
    try:
        count = _copy_translated(path, draft)
        if count:
            # With its time unchanged, Calc does not take this for someone else's edit.
            shutil.copystat(path, draft)
            draft.replace(path)
        return count
    finally:
        draft.unlink(missing_ok=True)


def _copy_translated(path: Path, draft: Path) -> int:
    total = 0
    with ZipFile(path) as source, ZipFile(draft, "w") as target:
        for part in source.infolist():
            content = source.read(part)
            if HOLDS_FORMULAS.fullmatch(part.filename):
                content, count = PREFIX.subn(b"", content)
                total += count
            target.writestr(part, content)
    return total
