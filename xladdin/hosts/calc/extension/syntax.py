"""Finds the calls of XA_ functions in the text of a formula, as UNO spells it."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from . import SERVICE

TEXT = r'"[^"]*"'
QUOTED = r"'(?:[^']|'')*'"
# What stands before a function's name: in Calc the service, and in Excel the add-in's file.
OWNER = rf"{re.escape(SERVICE)}\.|_xludf\.|(?:\[\d+\]|\w+\.xlam|{QUOTED})!"
CALL = re.compile(rf"(?<![\w.])(?:{OWNER})?(?P<name>XA_\w+)(?= *\()|{TEXT}|{QUOTED}", re.I)
PUNCTUATION = re.compile(rf"[(){{}};]|{TEXT}|{QUOTED}")
# One cell or a name, perhaps with its sheet, and perhaps in brackets.
REFERENCE = re.compile(rf"[\s(]*((?:\$?(?:{QUOTED}|\w+)\.)?\$?[^\W\d][\w$.]*)[\s)]*")


class Reference(NamedTuple):
    """An argument that is one cell or name and nothing else. `end` is its place in the formula."""

    function: str
    position: int
    text: str
    end: int


def renamed(formula: str) -> str:
    """With each XA_ function, however it was written, under its name in this extension."""
    prefix = f"{SERVICE.upper()}."
    return CALL.sub(lambda at: prefix + at["name"].upper() if at["name"] else at[0], formula)


def references(formula: str) -> Iterator[Reference]:
    for call in CALL.finditer(formula):
        if call["name"]:
            for position, span in enumerate(_arguments(formula, formula.index("(", call.end()))):
                if lone := REFERENCE.fullmatch(formula, *span):
                    yield Reference(call["name"].upper(), position, lone[1], lone.end(1))


def widened(formula: str, arguments: Container[tuple[str, int]]) -> str:
    """With a lone reference in any of these arguments as a range of one cell: B5 becomes B5:B5."""
    lone = (each for each in references(formula) if (each.function, each.position) in arguments)
    for reference in sorted(lone, key=lambda each: -each.end):
        formula = f"{formula[: reference.end]}:{reference.text}{formula[reference.end :]}"
    return formula


def _arguments(formula: str, bracket: int) -> Iterator[tuple[int, int]]:
    """The start and end of each argument, from the opening bracket of a call."""
    depth, start = 0, bracket + 1
    for mark in PUNCTUATION.finditer(formula, start):
        if depth == 0 and mark[0] in (";", ")"):
            yield start, mark.start()
            start = mark.end()
        depth += (mark[0] in ("(", "{")) - (mark[0] in (")", "}"))
        if depth < 0:
            return
