"""The cells and names of an open document."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .office import constant

ANY_CONTENT = 1 | 2 | 4 | 16  # com.sun.star.sheet.CellFlags: VALUE, DATETIME, STRING, FORMULA


def extent(sheet: Any) -> tuple[int, int]:
    """The rows and columns from A1 to the last value, whatever is formatted beyond it."""
    areas = sheet.queryContentCells(ANY_CONTENT).RangeAddresses
    return (
        1 + max((area.EndRow for area in areas), default=0),
        1 + max((area.EndColumn for area in areas), default=0),
    )


def read_cells(document: Any, name: str, height: int, width: int) -> tuple[Any, Any, Any]:
    """Values from A1, with the errors and the formats that tell a date or TRUE from a number."""
    used = document.Sheets.getByName(name).getCellRangeByPosition(0, 0, width - 1, height - 1)
    rows = used.getDataArray()
    failed = used.queryFormulaCells(constant("sheet.FormulaResult.ERROR"))
    errors = {at: used.getCellByPosition(at[1], at[0]).getError() for at in _positions(failed)}
    kinds = {
        at: kind
        for ranges in used.getUniqueCellFormatRanges()
        if (kind := _kind(document.NumberFormats.getByKey(ranges.NumberFormat).Type))
        for at in _positions(ranges)
    }
    return rows, errors, kinds


def locate(document: Any, name: str) -> tuple[str, int, int] | None:
    names = document.NamedRanges
    cells = names.getByName(name).getReferredCells() if names.hasByName(name) else None
    if cells is None:
        return None
    return cells.Spreadsheet.Name, cells.RangeAddress.StartRow, cells.RangeAddress.StartColumn


def _kind(format_type: int) -> str:
    kinds = ("LOGICAL", "DATE", "TIME")
    return next((kind for kind in kinds if format_type & constant(f"util.NumberFormat.{kind}")), "")


def _positions(ranges: Any) -> Iterator[tuple[int, int]]:
    for area in ranges.RangeAddresses:
        for row in range(area.StartRow, area.EndRow + 1):
            for column in range(area.StartColumn, area.EndColumn + 1):
                yield row, column
