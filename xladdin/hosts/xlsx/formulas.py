"""The formulas of an xlsx file, which reading it for values does not see."""

import warnings
from contextlib import closing
from pathlib import Path

from xladdin.errors import Place


def stored_formulas(path: Path) -> dict[Place, str]:
    from openpyxl import load_workbook

    with (
        warnings.catch_warnings(action="ignore"),  # about parts that it would lose on saving
        closing(load_workbook(path, read_only=True)) as book,
    ):
        return {
            Place(sheet.title, row, column): str(getattr(cell.value, "text", cell.value))
            for sheet in book.worksheets
            for row, cells in enumerate(sheet.iter_rows(min_row=1, min_col=1))
            for column, cell in enumerate(cells)
            if cell.data_type == "f"
        }
