"""Reads a study's inputs from any workbook, and runs the study on them."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from xladdin import studies
from xladdin.errors import InputError, Place, Problem, Problems
from xladdin.execution import one_blas_thread
from xladdin.hosts.canonical import canonical
from xladdin.hosts.workbook import Workbook
from xladdin.inputs import parsers
from xladdin.inputs.cells import Block, Cell, is_blank
from xladdin.inputs.declared import Input
from xladdin.inputs.files import FileBlock, open_source
from xladdin.inputs.files.source import split_source
from xladdin.inputs.layout.options import read_options
from xladdin.inputs.reading import noting
from xladdin.report.model import Report
from xladdin.report.workings import Workings
from xladdin.studies import Study

FORMAT_VERSION = 1
STUDY_NAME = "xladdin_study"
FORMAT_NAME = "xladdin_format"
DIGEST_NOTE = ": SHA-256 "


@dataclass(frozen=True)
class Entry:
    """One input as found: its own cell, the block that was parsed (a table's), and its value."""

    input: Input
    cell: Cell
    where: Place | str
    block: Block
    value: Any

    @property
    def understood(self) -> Cell:
        """The cell in its plain form ("5 %" as 0.05), with which formulas can compute."""
        if isinstance(self.value, bool):
            return "yes" if self.value else "no"
        is_plain = isinstance(self.value, float | int | str | date) and not self.input.is_table
        return self.value if is_plain else self.cell

    @property
    def is_made_up(self) -> bool:
        """Whether this table is still the template's, and its help calls that illustrative."""
        example = self.input.example_rows
        if not (self.sheet and example and "illustrative" in self.input.help.lower()):
            return False
        rows = example()
        return canonical(self.block.rows[-len(rows) :]) == canonical(rows)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the file that holds this table, if one does."""
        if not isinstance(self.block, FileBlock):
            return ""
        with self.block.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    @property
    def sheet(self) -> str:
        """The sheet of the workbook that holds this table, if one does."""
        origin = self.block.origin
        on_a_sheet = isinstance(origin, Place) and origin != self.where and not origin.file
        return origin.sheet if isinstance(origin, Place) and on_a_sheet else ""


@dataclass(frozen=True)
class Assumptions:
    """`spare_sheets` are the template's tables that no input points at now. `read` is in words."""

    study: Study[Any]
    entries: Mapping[str, Entry]
    spare_sheets: Mapping[str, Block]
    read: list[str]

    @cached_property
    def inputs(self) -> Any:
        """Made once, so that the run and the workings share what the declaration derives."""
        with self._computing():
            return self.study.declaration(**{name: e.value for name, e in self.entries.items()})

    def run(self) -> Report:
        with self._computing():
            report = self.study.run(self.inputs)
        if made_up := [e.input.label for e in self.entries.values() if e.is_made_up]:
            warning = f"Still the template's illustrative example: {', '.join(made_up)}."
            return replace(report, notes=[*report.notes, warning])
        return report

    def workings(self, report: Report) -> Workings:
        with self._pointing_at_cells():
            return self.study.workings(self.inputs, report)

    @contextmanager
    def _computing(self) -> Iterator[None]:
        with self._pointing_at_cells(), noting() as notes, one_blas_thread():
            yield
        self.read.extend(note for note in notes if note not in self.read)

    @contextmanager
    def _pointing_at_cells(self) -> Iterator[None]:
        """The core names an input; the user wants its cell."""
        try:
            yield
        except InputError as error:
            raise type(error).of(map(self._located, error.problems)) from None

    def _located(self, problem: Problem) -> Problem:
        entry = self.entries.get(problem.where) if isinstance(problem.where, str) else None
        return replace(problem, where=entry.where) if entry else problem


def read_assumptions(workbook: Workbook, overrides: Mapping[str, str] | None = None) -> Assumptions:
    """Every input of the workbook's study, or every problem with them.

    `overrides` stand in for cells; a file that one of them names is found from the current folder.
    """
    study = study_of(workbook)
    overrides = overrides or {}
    problems = Problems()
    known = [declared.name for declared in study.inputs]
    for name in overrides.keys() - known:
        problems.add(f"{study.name} has no such input; it has {', '.join(known)}", f"--set {name}")
    entries = {}
    with noting() as notes:
        for declared in study.inputs:
            with problems.catching():
                entries[declared.name] = _entry(workbook, declared, overrides)
    problems.raise_any()
    notes += [
        f"{name}{DIGEST_NOTE}{entry.digest}" for name, entry in entries.items() if entry.digest
    ]
    present = set(workbook.sheet_names()) - {entry.sheet for entry in entries.values()}
    spare = {
        each.sheet: workbook.sheet(each.sheet) for each in study.inputs if each.sheet in present
    }
    assumptions = Assumptions(study, entries, spare, notes)
    _ = assumptions.inputs  # a declaration may check its inputs against each other
    return assumptions


def study_of(workbook: Workbook) -> Study[Any]:
    name, version = (named_cell(workbook, each) for each in (STUDY_NAME, FORMAT_NAME))
    if name is None or version is None:
        raise InputError(
            "this workbook is not an xladdin template, or its About sheet is gone; "
            "make one with New, or with `xladdin new`",
            workbook.path.name if workbook.path else None,
        )
    if (found := parsers.whole()(version)) > FORMAT_VERSION:
        raise InputError(
            f"the workbook has format version {found}, and this xladdin reads up to "
            f"{FORMAT_VERSION}; upgrade xladdin to open it",
            version.origin,
        )
    return studies.load(parsers.text(name), name.origin)


def named_cell(workbook: Workbook, name: str) -> Block | None:
    place = workbook.locate(name)
    if place is None or place.sheet not in workbook.sheet_names():
        return None
    return Block([[workbook.sheet(place.sheet).cell(place.row, place.column)]], place)


def sheet_called(workbook: Workbook, text: str) -> Block | None:
    """The sheet that a text names, with any options after it: "Life table; sex=female"."""
    names = {name.strip().casefold(): name for name in workbook.sheet_names()}
    name, settings = (text, []) if text.casefold() in names else split_source(text)
    if name.casefold() not in names:
        return None
    sheet = workbook.sheet(names[name.casefold()])
    return Block(sheet.rows, sheet.origin, {**sheet.options, **read_options(settings, None)})


def _entry(workbook: Workbook, declared: Input, overrides: Mapping[str, str]) -> Entry:
    if declared.name in overrides:
        own, folder = (
            Block([[_typed(overrides[declared.name], declared)]], f"--set {declared.name}"),
            Path.cwd(),
        )
    elif found := named_cell(workbook, declared.name):
        own, folder = found, workbook.path.parent if workbook.path else Path.home()
    else:
        raise InputError(
            f"the name {declared.name} points at no cell, so {declared.label!r} cannot be found; "
            "restore its row or sheet, or define the name again"
        )
    cell = own.single()
    if is_blank(cell):
        if not declared.optional:
            raise InputError(f"{declared.label} is blank; a value is wanted", own.origin)
        return Entry(declared, None, own.origin, own, None)
    block = _table_at(workbook, own, folder) if declared.is_table else own
    try:
        return Entry(declared, cell, own.origin, block, declared.parse(block))
    except InputError as error:
        if block is own:
            raise InputError.of(_labelled(p, declared, own) for p in error.problems) from None
        raise


def _typed(text: str, declared: Input) -> Cell:
    """On a command line the decimal mark is a point, so 1.125 is not in doubt."""
    is_decimal = declared.bounds is not None and re.fullmatch(r"-?\d+\.\d+", text.strip())
    return float(text) if is_decimal else text


def _table_at(workbook: Workbook, own: Block, folder: Path) -> Block:
    """The sheet or file that a table input's cell names, or the cell itself."""
    source = parsers.text(own)
    try:
        return sheet_called(workbook, source) or open_source(source, folder) or own
    except InputError as error:
        raise InputError.of(
            replace(p, where=p.where or own.origin) for p in error.problems
        ) from None


def _labelled(problem: Problem, declared: Input, own: Block) -> Problem:
    cell = own.single()
    if declared.is_table and isinstance(cell, str):
        message = f"there is no sheet or file called {cell.strip()!r} ({problem.message})"
        return Problem(f"{declared.label}: {message}", own.origin)
    return Problem(f"{declared.label}: {problem.message}", own.origin)
