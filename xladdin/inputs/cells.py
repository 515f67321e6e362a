"""Cells as hosts hand them over: a rectangle of values that knows where it came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import TypeVar

from xladdin.errors import InputError, Place, Where


@dataclass(frozen=True)
class ErrorValue:
    """A cell that holds no usable value, such as #N/A. `advice` says how to mend it."""

    code: str
    advice: str = "mend the formula behind it"


Cell = float | int | str | bool | date | time | timedelta | ErrorValue | None
Rows = Sequence[Sequence[Cell]]


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


class Block:
    """Rows of cells, perhaps ragged. `origin` is the top-left cell, or an argument's name."""

    def __init__(self, rows: Rows, origin: Place | str) -> None:
        self._rows = rows
        self.origin = origin

    @property
    def rows(self) -> Rows:
        return self._rows

    @property
    def is_single(self) -> bool:
        return len(self.rows) == 1 and len(self.rows[0]) == 1

    @property
    def is_blank(self) -> bool:
        return all(is_blank(cell) for row in self.rows for cell in row)

    def cell(self, row: int, column: int) -> Cell:
        inside = row < len(self.rows) and column < len(self.rows[row])
        return self.rows[row][column] if inside else None

    def place(self, row: int, column: int) -> Where:
        if isinstance(self.origin, Place):
            return self.origin.moved(row, column)
        if self.is_single:
            return self.origin
        return f"{self.origin}, row {row + 1}, column {column + 1}"

    def single(self) -> Cell:
        """The value of a block that must be one cell."""
        if not self.is_single:
            raise InputError("this is a range; one value is wanted", self.origin)
        return self.rows[0][0]


Value = TypeVar("Value")

# One parser serves both a worksheet function's argument and a study's input.
Parser = Callable[[Block], Value]
