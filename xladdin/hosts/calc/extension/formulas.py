"""The XA_ formulas of an open document."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from .office import Editing, constant
from .syntax import renamed


class Formula(NamedTuple):
    sheet: Any
    row: int
    column: int
    text: str

    @property
    def cell(self) -> Any:
        return self.sheet.getCellByPosition(self.column, self.row)

    def rewrite(self, text: str) -> None:
        """Calc leaves an array on a protected sheet as it is, and says nothing."""
        if text == self.text:
            return
        if not text.startswith("{"):
            self.cell.setFormula(text)
        elif self.cell.getFormula() == self.text:  # or another cell of the array came first
            array = self.sheet.createCursorByRange(self.cell)
            array.collapseToCurrentArray()
            array.setArrayFormula(text[1:-1])


def formulas(document: Any) -> Iterator[Formula]:
    """Finding them makes Calc calculate nothing, so it is safe in the midst of a calculation."""
    for sheet in document.Sheets:
        for area in sheet.queryContentCells(constant("sheet.CellFlags.FORMULA")):
            corner = area.RangeAddress
            for row, texts in enumerate(area.getFormulaArray(), corner.StartRow):
                for column, text in enumerate(texts, corner.StartColumn):
                    if _mentions_us(text):
                        yield Formula(sheet, row, column, text)


def named_formulas(document: Any) -> list[Any]:
    scopes = (document, *document.Sheets)
    return [name for scope in scopes for name in scope.NamedRanges if _mentions_us(name.Content)]


def adopt(document: Any) -> None:
    """Point the calls of a workbook from Excel at this extension, and renew their stored values."""
    in_cells, in_names = list(formulas(document)), named_formulas(document)
    if in_cells or in_names:
        with Editing(document):
            for name in in_names:
                name.Content = renamed(name.Content)
            for formula in in_cells:
                formula.rewrite(renamed(formula.text))
        document.calculateAll()


def _mentions_us(formula: str) -> bool:
    return "XA_" in formula.upper()
