"""The formulas of an open document: unless other text is asked for, those with XA_ calls."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .office import Editing, constant


class Formula(NamedTuple):
    sheet: Any
    row: int
    column: int
    text: str

    @property
    def cell(self) -> Any:
        return self.sheet.getCellByPosition(self.column, self.row)

    def rewrite(self, text: str) -> None:
        """Calc leaves an array on a protected sheet as it is."""
        if text == self.text:
            return
        if not text.startswith("{"):
            self.cell.setFormula(text)
        elif self.cell.getFormula() == self.text:  # or another cell of the array came first
            array = self.sheet.createCursorByRange(self.cell)
            array.collapseToCurrentArray()
            array.setArrayFormula(text[1:-1])


def formulas(document: Any, holding: str = "XA_") -> Iterator[Formula]:
    """Finding them makes Calc calculate nothing, so it is safe in the midst of a calculation."""
    for sheet in document.Sheets:
        for area in sheet.queryContentCells(constant("sheet.CellFlags.FORMULA")):
            corner = area.RangeAddress
            for row, texts in enumerate(area.getFormulaArray(), corner.StartRow):
                for column, text in enumerate(texts, corner.StartColumn):
                    if holding.upper() in text.upper():
                        yield Formula(sheet, row, column, text)


def named_formulas(document: Any, holding: str = "XA_") -> list[Any]:
    names = (name for scope in (document, *document.Sheets) for name in scope.NamedRanges)
    return [name for name in names if holding.upper() in name.Content.upper()]


def has_formula(document: Any, holding: str = "XA_") -> bool:
    return any(formulas(document, holding)) or bool(named_formulas(document, holding))


def rewrite_calls(document: Any, change: Callable[[str], str]) -> None:
    """Respell every XA_ formula. It makes no step for the user to undo."""
    document.UndoManager.lock()
    try:
        with Editing(document):
            for name in named_formulas(document):
                name.Content = change(name.Content)
            for formula in list(formulas(document)):
                formula.rewrite(change(formula.text))
    finally:
        document.UndoManager.unlock()
