"""An xlsx file as a workbook to read."""

import warnings
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

from xladdin.errors import InputError, Place
from xladdin.inputs.cells import Block, Cell, ErrorValue

UNCOMPUTED = ErrorValue("a formula with no stored value", "recalculate the workbook and save it")


class XlsxFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            content = path.read_bytes()
            self._values, self._formulas = (_load(content, only) for only in (True, False))
        except OSError as error:
            raise InputError(f"this cannot be read ({error.strerror})", str(path)) from None
        except (BadZipFile, KeyError, ValueError):
            raise InputError("this is not a whole xlsx workbook", str(path)) from None
        self._sheets: dict[str, Block] = {}

    def sheet_names(self) -> list[str]:
        return [sheet.title for sheet in self._values.worksheets]

    def sheet(self, name: str) -> Block:
        if name not in self._sheets:
            pairs = zip(self._values[name].rows, self._formulas[name].rows, strict=True)
            rows = [list(map(_cell, values, formulas)) for values, formulas in pairs]
            self._sheets[name] = Block(rows, Place(name))
        return self._sheets[name]

    def locate(self, name: str) -> Place | None:
        from openpyxl.utils import range_boundaries

        for defined in self._values.defined_names.values():
            if defined.name.casefold() == name and "#REF!" not in defined.value:
                for sheet, address in defined.destinations:
                    column, row, *_ = range_boundaries(address)
                    return Place(sheet.replace("''", "'"), (row or 1) - 1, (column or 1) - 1)
        return None


def _load(content: bytes, data_only: bool) -> Any:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # about parts that it would lose on saving
        return load_workbook(BytesIO(content), read_only=True, data_only=data_only)


def _cell(stored: Any, written: Any) -> Cell:
    if stored.data_type == "e":
        return ErrorValue(stored.value)
    if stored.value is None and written.data_type == "f" and stored.data_type != "str":
        return UNCOMPUTED
    value: Cell = stored.value
    return value
