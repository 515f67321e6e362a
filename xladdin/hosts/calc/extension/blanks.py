"""Tells a blank cell from 0.

Calc hands a function 0 for a reference to a blank cell, and does not say which formula is calling.
In a range it keeps the blank. So a 0 is believed only if no formula in the document gives that
argument of that function a blank cell. If one does, the call is refused; and as soon as Calc has
finished calculating, the argument is rewritten from B5 to B5:B5 and calculated again.
"""

from __future__ import annotations

import re
import threading
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import unohelper
from com.sun.star.util import XModifyListener

from . import events
from .formulas import Formula, formulas, named_formulas, rewrite_calls
from .syntax import references, widened

ADDRESS = re.compile(r"(?:\$?(?P<sheet>.+)\.)?(?P<cell>\$?[A-Z]{1,3}\$?\d+)")
RETRY_SECONDS = 0.2


class Survey:
    """The arguments that are lone references, as the document stood at one moment."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._uses: dict[tuple[str, int], list[tuple[Formula, str]]] = defaultdict(list)
        self._blanks: dict[tuple[str, int], tuple[Formula, str] | None] = {}
        named = [Formula(document.Sheets[0], 0, 0, n.Content) for n in named_formulas(document)]
        for formula in (*formulas(document), *named):
            for lone in references(formula.text):
                self._uses[lone.function, lone.position].append((formula, lone.text))

    def blank(self, argument: tuple[str, int]) -> tuple[Formula, str] | None:
        """A formula that gives a blank cell to this argument, and the reference."""
        if argument not in self._blanks:
            blanks = (use for use in self._uses[argument] if self._is_blank(use[0].sheet, use[1]))
            self._blanks[argument] = next(blanks, None)
        return self._blanks[argument]

    def _is_blank(self, sheet: Any, reference: str) -> bool:
        if address := ADDRESS.fullmatch(reference):
            if address["sheet"]:
                unquoted = re.sub("^'|'$|(')'", r"\1", address["sheet"])
                sheet = self._document.Sheets.getByName(unquoted)
            return _is_empty(sheet.getCellRangeByName(address["cell"]))
        for names in (sheet.NamedRanges, self._document.NamedRanges):
            if names.hasByName(reference):
                return _may_be_blank(names.getByName(reference))
        return False


def _may_be_blank(name: Any) -> bool:
    cells = name.getReferredCells()
    if cells is None or not cells.supportsService("com.sun.star.sheet.SheetCell"):
        return False
    is_relative = not re.search(r"\$[A-Z]+\$\d+$", name.Content)  # so another cell for each caller
    return is_relative or _is_empty(cells)


def _is_empty(cell: Any) -> bool:
    return bool(cell.getType().value == "EMPTY")


class Watch(unohelper.Base, XModifyListener):
    """One document. An argument is a function's name and a position."""

    def __init__(
        self,
        context: Any,
        document: Any,
        explain: Callable[[str, str, str], object],
        forget: Callable[[], object],
    ) -> None:
        self._context, self._document = context, document
        self._explain, self._forget = explain, forget
        self._survey: Survey | None = None
        self._zeros: set[tuple[str, int]] = set()
        self._refused: set[tuple[str, int]] = set()
        document.addModifyListener(self)

    def doubts(self, argument: tuple[str, int]) -> bool:
        """Whether a 0 that has arrived for this argument may be a blank."""
        if not self._zeros:
            self._look_again_soon()
        self._zeros.add(argument)
        if self._current().blank(argument):
            self._refused.add(argument)
        return argument in self._refused

    def settle(self) -> None:
        """Mend the arguments in doubt. Never call this while Calc is calculating.

        Every 0 since the last time is judged again: Calc may calculate before it tells of an edit.
        """
        tried: set[tuple[str, int]] = set()
        while doubted := (self._refused | set(filter(self._current().blank, self._zeros))) - tried:
            # Every such reference, blank or not, so that a column of like formulas stays alike.
            rewrite_calls(self._document, partial(widened, arguments=doubted))
            self._survey, self._refused = None, set()
            self._document.calculateAll()
            tried |= doubted
        self._zeros, self._refused = set(), set()
        for argument in tried:
            if stuck := self._current().blank(argument):
                self._report(argument[0], *stuck)

    def _current(self) -> Survey:
        survey = self._survey = self._survey or Survey(self._document)
        return survey

    def _report(self, function: str, formula: Formula, reference: str) -> None:
        reason = (
            f"{reference} is blank, and Calc cannot tell it from 0 in any call of {function}; "
            f"unprotect the sheet, or write {reference}:{reference}"
        )
        self._explain(formula.cell.AbsoluteName.replace("$", ""), function, reason)

    def _look_again_soon(self) -> None:
        events.soon(self._context, self._look_again)

    def _look_again(self) -> None:
        # While it loads a document, Calc may handle events in the midst of a calculation.
        if self._document.CurrentController is None:
            threading.Timer(RETRY_SECONDS, self._look_again_soon).start()
        else:
            self.settle()

    def modified(self, _: Any) -> None:
        self._survey = None

    def disposing(self, _: Any) -> None:
        self._forget()
