"""The formulas of an xlsx file, which reading it for values does not see."""

import warnings
from contextlib import closing
from pathlib import Path

from xladdin.errors import InputError, Place
from xladdin.inputs.files.formats import format_of


def stored_formulas(path: Path) -> dict[Place, str]:
    from openpyxl import load_workbook

    refusal = InputError("to compare its formulas, save it as an ordinary xlsx workbook", path.name)
    if format_of(path) != "xlsx":
        raise refusal
    with (
        warnings.catch_warnings(action="ignore"),  # about parts that it would lose on saving
        path.open("rb") as file,
        closing(load_workbook(file, read_only=True)) as book,
    ):
        if not book.worksheets:  # a Strict file
            raise refusal
        return {
            Place(sheet.title, row, column): str(getattr(cell.value, "text", cell.value))
            for sheet in book.worksheets
            for row, cells in enumerate(sheet.iter_rows(min_row=1, min_col=1))
            for column, cell in enumerate(cells)
            if cell.data_type == "f"
        }
