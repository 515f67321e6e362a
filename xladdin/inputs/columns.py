"""A table found by its headers, among titles, notes and other columns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.errors import InputError, Problems, Where
from xladdin.inputs.ages import read_band
from xladdin.inputs.cells import Block, Cell, ErrorValue, Unreadable, is_blank, shown, to_text
from xladdin.inputs.headers import stated_scale
from xladdin.inputs.layout import body_rows, find_header, header_row
from xladdin.inputs.numerals import decimal_marks, read_number
from xladdin.inputs.values import ANY, Bounds
from xladdin.inputs.words import key, listed

# A column's name, or its position among the headers.
Column = str | int


@dataclass(frozen=True)
class Columns:
    """`rows` are the block's rows that hold data; `found` gives each name's column."""

    block: Block
    header_row: int
    found: Mapping[str, int]
    rows: Sequence[int]

    @classmethod
    def find(cls, block: Block, required: Sequence[str], optional: Sequence[str] = ()) -> Self:
        row, found = find_header(block, required, optional)
        rows = body_rows(block.rows, row, list(found.values()))
        if not rows:
            raise InputError("the table has no rows under its header", block.place(row, 0))
        return cls(block, row, found, rows)

    @staticmethod
    def has(block: Block, names: Sequence[str]) -> bool:
        """Whether some row of the block holds all these headers."""
        return header_row(block, names) is not None

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.found

    @property
    def headers(self) -> Sequence[Cell]:
        return self.block.rows[self.header_row]

    def numeric_headers(self) -> dict[int, float]:
        """The headers that are numbers, such as durations or years, by position."""
        found = {}
        for column, header in enumerate(self.headers):
            try:
                found[column] = read_number(header, self._table_decimal or ".")
            except Unreadable:
                continue
        return found

    def place(self, row: int, name: Column) -> Where:
        """The place of a row of data, counted from 0."""
        return self.block.place(self.rows[row], self._position(name))

    def header_place(self, name: Column) -> Where:
        return self.block.place(self.header_row, self._position(name))

    def cells(self, name: Column) -> list[Cell]:
        column, rows = self._position(name), self.block.rows
        return [rows[row][column] if column < len(rows[row]) else None for row in self.rows]

    def texts(self, name: Column) -> list[str]:
        """The column's labels; a blank is empty."""
        cells, problems = self.cells(name), Problems()
        for row, cell in enumerate(cells):
            if isinstance(cell, ErrorValue):
                problems.add(Unreadable().about(self._what(row, name), cell), self.place(row, name))
        problems.raise_any()
        return [to_text(cell) for cell in cells]

    def numbers(self, name: Column, bounds: Bounds = ANY, blank: float | None = None) -> Floats:
        """The column's numbers. An empty cell is `blank`, if given, whatever the bounds."""
        cells, problems = self.cells(name), Problems()
        marks = decimal_marks(cells)
        decimal = marks.pop() if len(marks) == 1 else "" if marks else self._table_decimal
        scale = stated_scale(to_text(self.block.cell(self.header_row, self._position(name))))
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                if blank is not None and is_blank(cell):
                    values[row] = blank
                    continue
                cell = values[row] = read_number(cell, decimal) / scale
                if not bounds.admits(cell):
                    raise Unreadable(bounds)
            except Unreadable as cause:
                problems.add(cause.about(self._what(row, name), cell), self.place(row, name))
        problems.raise_any()
        return values

    def ages(self, name: Column = "age") -> Ints:
        """The column's ages, which must be whole and consecutive."""
        ages, problems = [], Problems()
        for row, cell in enumerate(self.cells(name)):
            try:
                ages.append(read_band(cell).first)
            except Unreadable as cause:
                problems.add(cause.about("the age", cell), self.place(row, name))
        problems.raise_any()
        for row in np.flatnonzero(np.diff(ages) != 1)[:1] + 1:
            message = f"age {ages[row]} follows age {ages[row - 1]}; one row for each age is wanted"
            raise InputError(message, self.place(row, name))
        return np.array(ages, dtype=np.int64)

    def _position(self, name: Column) -> int:
        return self.found[name] if isinstance(name, str) else name

    def _what(self, row: int, name: Column) -> str:
        label = name if isinstance(name, str) else f"column {shown(self.headers[name])}"
        if "age" not in self or name == "age":
            return label
        return f"{label} at age {to_text(self.block.cell(self.rows[row], self.found['age']))}"

    @cached_property
    def _table_decimal(self) -> str:
        marks = decimal_marks(cell for row in self.rows for cell in self.block.rows[row])
        return marks.pop() if len(marks) == 1 else "" if marks else self.block.usual_decimal


def named_values(block: Block, known: Iterable[str]) -> dict[str, Block]:
    """The values of a `name | value` block, each a single cell that knows its place.

    A name with a blank value is left out, so that its default applies.
    """
    names, problems = {key(name): name for name in known}, Problems()
    filled = [[at for at, cell in enumerate(row) if not is_blank(cell)] for row in block.rows]
    left = min((columns[0] for columns in filled if columns), default=0)
    rows = [row for row, columns in enumerate(filled) if columns and columns[0] <= left + 1]
    values: dict[str, Block] = {}
    for row in rows:
        label, value = block.cell(row, left), block.cell(row, left + 1)
        name = names.get(key(to_text(label)))
        if name is None and row == rows[0] and key(to_text(value)) in _VALUE_HEADERS:
            continue
        if name is None:
            wanted = listed(names.values(), most=40)
            problems.add(f"the name is {shown(label)}; {wanted} is wanted", block.place(row, left))
        elif name in values:
            problems.add(f"{name} is given twice", block.place(row, left))
        else:
            values[name] = Block([[value]], block.place(row, left + 1) or name)
    problems.raise_any()
    return {name: value for name, value in values.items() if not value.is_blank}


_VALUE_HEADERS = ("value", "values", "valeur", "waarde", "wert")
