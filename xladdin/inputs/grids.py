"""Values by age and year: ages down and years across, or a long table with a row for each cell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import prod

import numpy as np

from xladdin.core.arrays import Bools, Floats, Ints, floats
from xladdin.core.fitting.grid import Ages, Grid
from xladdin.core.fitting.smoothing import CRITERIA, Smoothing
from xladdin.errors import MOST_PROBLEMS_SHOWN, InputError, Problems, Where
from xladdin.inputs.ages import Band
from xladdin.inputs.cells import Block, Cell, Parser, is_blank, shown, to_text
from xladdin.inputs.columns import Columns
from xladdin.inputs.headers import likeness
from xladdin.inputs.numerals import is_number
from xladdin.inputs.values import NON_NEGATIVE, YEAR, Bounds, to_number, to_word

MOST_CELLS = 200_000


@dataclass(frozen=True, eq=False)
class Layer:
    """One quantity on a grid whose labels rise, with NaN in empty cells.

    `classes` label a third axis. `sources` holds each cell's row and column in `block`, or -1.
    A range keeps its own `header`, and its `labels` in their order, to label a result alike.
    """

    ages: Ages
    years: Floats
    values: Floats
    block: Block
    sources: Ints
    classes: Floats = field(default_factory=lambda: np.zeros(0))
    header: Sequence[Cell] = ()
    labels: Sequence[Cell] = ()

    def place(self, cell: Sequence[int]) -> Where:
        row, column = self.sources[tuple(cell)].tolist()
        return self.block.place(row, column) if row >= 0 else self.block.where

    def refuse(self, cells: Bools, fault: str) -> None:
        """Raise for these cells, if there are any. `fault` may quote the value as {}."""
        problems = Problems()
        for cell in np.argwhere(cells)[: 40 * MOST_PROBLEMS_SHOWN].tolist():
            year = f" in {self.years[cell[1]]:g}" if len(self.years) > 1 else ""
            found = fault.format(f"{self.values[tuple(cell)]:.12g}")
            problems.add(f"age {self.ages.labels[cell[0]]}{year} {found}", self.place(cell))
        problems.raise_any()

    def rows(self, values: Floats) -> list[list[Cell]]:
        """Other values under this grid's labels."""
        if not self.header:
            return grid_rows(self.ages, self.years, values)
        down, across = np.argsort(self.sources[:, 0, 0]), np.argsort(self.sources[0, :, 1])
        body = values[np.ix_(down, across)].tolist()
        return [list(self.header), *([x, *row] for x, row in zip(self.labels, body, strict=True))]


def grid_rows(ages: Ages, years: Floats, values: Floats) -> list[list[Cell]]:
    header: list[Cell] = ["age", *map(int, years)]
    return [header, *([x, *row] for x, row in zip(ages.labels, values.tolist(), strict=True))]


def layer(name: str = "", bounds: Bounds = NON_NEGATIVE) -> Parser[Layer]:
    """Reads a grid, or the column `name` of a long table; with no name, its third column."""

    def parse(block: Block) -> Layer:
        if block.is_single or not Columns.has(block, ["age", "year"]):
            return _read_wide(block, bounds)
        column = block.options.get("column") or name or _third_header(block)
        return read_long(block, {column: bounds})[column]

    return parse


def read_long(block: Block, columns: Mapping[str, Bounds], third: str = "") -> dict[str, Layer]:
    """The `columns` of a table with a row for each age, year and any column named `third`."""
    table = Columns.find(block, ["age", "year", *columns], [third] if third else [])
    problems, found = Problems(), {}
    for name, bounds in {"year": YEAR, third: NON_NEGATIVE, **columns}.items():
        with problems.catching():
            blank = np.nan if name in columns else None
            found[name] = (
                table.numbers(name, bounds, blank) if name in table else np.zeros(len(table))
            )
    with problems.catching():
        ages, age_rows = _ages(table)
    problems.raise_any()
    years, year_rows = np.unique(found["year"], return_inverse=True)
    classes, class_rows = np.unique(found[third], return_inverse=True)
    shape = (len(ages), len(years), len(classes))[: 3 if third else 2]
    _require_size(shape, block)
    cells = (age_rows, year_rows, class_rows)[: len(shape)]
    _refuse_repeats(table, np.ravel_multi_index(cells, shape), "cell")
    layers = {}
    for name in columns:
        values, sources = np.full(shape, np.nan), np.full((*shape, 2), table.header.found[name])
        sources[..., 0] = -1
        values[cells], sources[..., 0][cells] = found[name], table.rows
        layers[name] = Layer(ages, years, values, table.block, sources, classes)
    return layers


def rates(events: Layer, exposures: Layer, what: str = "events") -> Grid:
    """Events over exposures. A cell with neither is empty; one with only one of them is refused."""
    _require_alike(events, exposures)
    exposed = exposures.values > 0
    events.refuse((events.values > 0) & ~exposed, f"has {{}} {what} and no exposure")
    events.refuse(np.isnan(events.values) & exposed, f"has exposure, but its {what} are blank")
    totals, weights = np.nan_to_num(events.values), np.nan_to_num(exposures.values)
    return Grid.of_totals(events.ages, events.years, totals, weights)


def means(values: Layer, weights: Layer | None) -> Grid:
    """Mean amounts. A blank one, or one of weight zero, is an empty cell."""
    given = ~np.isnan(values.values)
    if weights is None:
        return Grid(values.ages, values.years, np.nan_to_num(values.values), floats(given))
    _require_alike(values, weights)
    weights.refuse(given & np.isnan(weights.values), "has a value, but its weight is blank")
    volumes = np.where(given, weights.values, 0.0)
    return Grid(values.ages, values.years, np.nan_to_num(values.values), volumes)


def reference_for(grid: Grid, reference: Layer) -> Floats:
    """A reference's values at a grid's cells. One column serves every year."""
    where, labels = reference.block.where, reference.ages.labels
    for label in (label for label in grid.ages.labels if label not in labels):
        raise InputError(f"the reference lacks age {label}", where)
    values = reference.values[[labels.index(label) for label in grid.ages.labels]]
    if len(reference.years) > 1:
        for year in np.setdiff1d(grid.years, reference.years):
            raise InputError(f"the reference lacks the year {year:g}", where)
        values = values[:, np.searchsorted(reference.years, grid.years)]
    is_qx = any(likeness(to_text(cell), "qx") for cell in reference.header[1:])
    for row, _ in np.argwhere(np.isnan(values) | (is_qx & (values >= 1))):
        raise InputError(f"the reference has no usable rate at age {grid.ages.labels[row]}", where)
    return -np.log1p(-values) if is_qx else values


def read_smoothing(block: Block) -> Smoothing:
    """A smoothing parameter, or the name of the criterion that chooses it."""
    cell = block.single()
    if is_number(cell):
        return to_number(cell, block.origin, Bounds(0, 1e30))
    return to_word(cell, block.origin, CRITERIA)


def _read_wide(block: Block, bounds: Bounds) -> Layer:
    table, corner = _wide_table(block)
    first = table.header.found["age"]
    width = max(len(table.block.rows[row]) for row in table.rows)
    filled = [at for at in range(first + 1, width) if not all(map(is_blank, table.cells(at)))]
    years = {at: year for at, year in table.numeric_headers().items() if at > first}
    if not years and len(filled) == 1:  # one column, under any header
        years = {filled[0]: 0.0}
    problems = Problems()
    for at in (at for at in filled if at not in years):
        label = shown(table.block.cell(table.header.row, at))
        problems.add(f"the header is {label}; a year is wanted", table.header_place(at))
    for at, year in years.items():
        if year in (years[before] for before in years if before < at):
            problems.add(f"the year {year:g} comes twice", table.header_place(at))
    if not years:
        problems.add("a grid with ages down and years across is wanted", block.where)
    problems.raise_any()
    ages, age_rows = _ages(table)
    _refuse_repeats(table, age_rows, "age")
    _require_size((len(ages), len(years)), block)
    across, down, columns = sorted(years, key=years.__getitem__), np.argsort(age_rows), []
    for at in across:
        with problems.catching():
            columns.append(table.numbers(at, bounds, np.nan)[down])
    problems.raise_any()
    sources = np.stack(np.meshgrid(np.array(table.rows)[down], across, indexing="ij"), axis=-1)
    found = Layer(
        ages, floats(sorted(years.values())), np.column_stack(columns), table.block, sources
    )
    header = [corner, *(table.block.cell(table.header.row, at) for at in years)]
    return replace(found, header=header, labels=table.cells("age"))


def _wide_table(block: Block) -> tuple[Columns, Cell]:
    """The table and its corner cell, which in a range may hold any text or none."""
    if not block.is_single and Columns.has(block, ["age"]):
        table = Columns.find(block, ["age"])
        return table, table.headers[table.header.found["age"]]
    corner = block.cell(0, 0)
    if len(block.rows) < 2 or is_number(corner):
        raise InputError(
            "a grid is wanted, with ages down its first column and years across its first row, or "
            "a table with the headers age and year",
            block.where,
        )
    top, *below = block.rows
    headed = Block([["age", *top[1:]], *below], block.origin, block.options)
    return Columns.find(headed, ["age"]), corner


def _third_header(block: Block) -> str:
    headers = [to_text(cell) for cell in Columns.find(block, ["age", "year"]).headers]
    others = [h for h in headers if h and not (likeness(h, "age") or likeness(h, "year"))]
    if len(others) != 1:
        raise InputError("a long table here has just age, year and one more column", block.where)
    return others[0]


def _ages(table: Columns) -> tuple[Ages, Ints]:
    """The distinct bands in order, and which of them each row has."""
    bands = table.bands("age")
    distinct: list[Band] = sorted(set(bands))
    ages = Ages(*floats(distinct).T)
    for at, (before, after) in enumerate(pairwise(distinct)):
        if after.first <= before.last:
            message = f"age {ages.labels[at + 1]} overlaps age {ages.labels[at]}"
            raise InputError(message, table.place(bands.index(after), "age"))
    return ages, np.searchsorted(ages.first, [band.first for band in bands])


def _refuse_repeats(table: Columns, keys: Ints, what: str) -> None:
    _, firsts, each = np.unique(keys, return_index=True, return_inverse=True)
    for row in np.flatnonzero(firsts[each] != np.arange(len(keys))).tolist():
        advice = ' (add "; sex=female" to the name of a file)' if table.block.file else ""
        raise InputError(
            f"this {what} was given already, at {table.place(firsts[each[row]], 'age')}; "
            f"one row for each is wanted, of one sex and one portfolio{advice}",
            table.place(row, "age"),
        )


def _require_size(shape: Sequence[int], block: Block) -> None:
    if prod(shape) > MOST_CELLS:
        sizes = " by ".join(map(str, shape))
        raise InputError(f"the grid is {sizes}; the most is {MOST_CELLS:,} cells", block.where)


def _require_alike(first: Layer, second: Layer) -> None:
    single = len(first.years) == len(second.years) == 1 and not (first.years * second.years).any()
    for what, ours, theirs in (
        ("age", first.ages.labels, second.ages.labels),
        ("the year", *([f"{y:g}" for y in each.years if not single] for each in (first, second))),
    ):
        for label in (label for label in (*ours, *theirs) if (label in ours) != (label in theirs)):
            here, there = ("lacks", "has") if label in ours else ("has", "lacks")
            message = f"this grid {here} {what} {label}, which {first.block.title} {there}"
            raise InputError(f"{message}; both need the same ages and years", second.block.where)
