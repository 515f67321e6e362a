"""Where a table lies in a block: its header row, its columns and its rows of data."""

import re
from collections.abc import Sequence

from xladdin.errors import InputError
from xladdin.inputs.ages import is_age
from xladdin.inputs.cells import Block, Cell, Rows, is_blank, shown
from xladdin.inputs.headers import likeness
from xladdin.inputs.words import TOTALS, key, listed

HEADER_WITHIN = 100


def _matches(row: Sequence[Cell], names: Sequence[str]) -> dict[str, list[int]]:
    """For each name that the row holds, the columns that are likeliest to be it."""
    texts = {at: cell for at, cell in enumerate(row) if isinstance(cell, str) and len(cell) < 200}
    matches = {}
    for name in names:
        scores = {at: likeness(text, name) for at, text in texts.items()}
        if best := max(scores.values(), default=0):
            matches[name] = [at for at, score in scores.items() if score == best]
    return matches


def header_row(block: Block, names: Sequence[str]) -> int | None:
    for at, row in enumerate(block.rows[:HEADER_WITHIN]):
        if len(_matches(row, names)) == len(names):
            return at
    return None


def find_header(
    block: Block, required: Sequence[str], optional: Sequence[str]
) -> tuple[int, dict[str, int]]:
    row = header_row(block, required)
    if row is None:
        raise InputError(f"a header row with {listed(required, 'and')} is wanted", block.origin)
    matches = _matches(block.rows[row], [*required, *optional])
    for name, columns in matches.items():
        if len(columns) > 1:
            headers = listed((shown(block.cell(row, at)) for at in columns), "and")
            raise InputError(f"{headers} may each be {name}", block.place(row, columns[1]))
    return row, {name: columns[0] for name, columns in matches.items()}


def _is_wordy(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[^\W\d]{4}", cell)) and not is_age(cell)


def body_rows(rows: Rows, header: int, columns: Sequence[int]) -> list[int]:
    body = [
        at
        for at in range(header + 1, len(rows))
        if any(column < len(rows[at]) and not is_blank(rows[at][column]) for column in columns)
    ]
    while body:
        first, *others = (cell for cell in rows[body[-1]] if not is_blank(cell))
        if not (_is_wordy(first) and (not others or key(str(first)) in TOTALS)):
            break
        body.pop()
    return body
