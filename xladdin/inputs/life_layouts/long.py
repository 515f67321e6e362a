"""The long layout, in which columns such as sex and year tell several tables apart."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from xladdin.errors import InputError
from xladdin.inputs.cells import Block, Cell, is_blank, to_text
from xladdin.inputs.headers import likeness
from xladdin.inputs.layout.labels import is_value, sex_in, spelling, words_of
from xladdin.inputs.life_layouts.measures import OTHER, measure_in
from xladdin.inputs.life_layouts.runs import Run
from xladdin.inputs.numerals import is_number
from xladdin.inputs.words import key, listed

_YEAR_HEADERS = ("period", "periode", "perioden", "refdate", "time", "timeperiod")


def groups_of(
    sheet: Block, run: Run, headers: Sequence[str], span: range
) -> tuple[list[int], list[tuple[dict[str, str], list[int]]]]:
    """The columns that tell the tables apart, and each table's keys and rows."""
    rows = [at for at in run.rows if not _is_interruption(sheet.rows[at], run.column)]
    keys = _keys(sheet, run, rows, {at: headers[at] for at in span if at != run.column})
    groups = defaultdict(list)
    for index, row in enumerate(rows):
        groups[tuple((name, values[index]) for name, values in keys.values())].append(row)
    longest = max(map(len, groups.values()), default=0)
    for shared, few in groups.items():
        # A slip in the key of a first or last row would cut that row off without a trace.
        if len(few) == 1 and longest > 10:
            values = listed((f'{name} "{value}"' for name, value in shared), "and")
            raise InputError(f"no other row has {values}", sheet.place(few[0], min(keys)))
    return list(keys), [(dict(shared), rows) for shared, rows in groups.items()]


def _keys(
    sheet: Block, run: Run, rows: Sequence[int], headers: Mapping[int, str]
) -> dict[int, tuple[str, list[str]]]:
    """The name and values of sex, of year, and of other columns for as long as ages repeat."""
    seen: list[tuple[Cell, ...]] = [(sheet.cell(row, run.column),) for row in rows]
    names = {at: _key_name(header) for at, header in headers.items()}
    keys = {}
    for at in sorted(names, key=lambda at: names[at] not in ("sex", "year")):
        is_needed = len(set(seen)) < 0.8 * len(rows) and measure_in(headers[at]) in ("", OTHER)
        if names[at] not in ("sex", "year") and not is_needed:
            continue
        cells = _filled_down([sheet.cell(row, at) for row in rows])
        finer = [(*before, cell) for before, cell in zip(seen, cells, strict=True)]
        splits = len(set(finer)) > 1.2 * len(set(seen)) and _are_labels(cells)
        # Years that rise with age are those of one cohort.
        by_year = names[at] == "year" and len(set(cells)) < max(len(cells), 2)
        if names[at] == "sex" or by_year or splits:
            name = names[at] or ("sex" if sex_in(to_text(cells[0]), initials=True) else "group")
            spellings = {cell: spelling(name, cell) for cell in set(cells)}
            keys[at], seen = (name, [spellings[cell] for cell in cells]), finer
    return keys


def _key_name(header: str) -> str:
    if likeness(header, "year") or key(header) in _YEAR_HEADERS:
        return "year"
    return "sex" if likeness(header, "sex") else "_".join(words_of(header))


def _are_labels(cells: Sequence[Cell]) -> bool:
    distinct = {to_text(cell) for cell in cells}
    codes = all(text.isdecimal() for text in distinct) and 5 * len(distinct) <= len(cells)
    return codes or not any(map(is_number, distinct))


def _filled_down(cells: list[Cell]) -> list[Cell]:
    """As merged cells are meant."""
    for at in range(1, len(cells)):
        if is_blank(cells[at]):
            cells[at] = cells[at - 1]
    return cells


def _is_interruption(row: Sequence[Cell], age_column: int) -> bool:
    """A blank row, or a header that comes again."""
    age = row[age_column] if age_column < len(row) else None
    if is_value(age):
        return False
    return bool(likeness(to_text(age), "age")) or not any(map(is_value, row))
