"""The long layout, in which columns such as sex and year tell several tables apart."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from xladdin.errors import InputError
from xladdin.inputs.cells import Block, Cell, is_blank, to_text
from xladdin.inputs.headers import likeness
from xladdin.inputs.layout.labels import is_value, spelling, words_of, year_in
from xladdin.inputs.layout.options import picks
from xladdin.inputs.life_layouts.measures import OTHER, measure_in
from xladdin.inputs.life_layouts.runs import Run
from xladdin.inputs.numerals import is_number
from xladdin.inputs.words import BOTH_SEXES, SEXES, key, listed

_YEAR_HEADERS = ("year", "period", "periode", "perioden", "refdate", "time", "timeperiod", "zeit")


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
    """The name and values of sex, year and the columns chosen by; of others, while ages repeat."""
    seen: list[tuple[Cell, ...]] = [(sheet.cell(row, run.column),) for row in rows]
    columns = {
        at: _filled_down([sheet.cell(row, at) for row in rows])
        for at, header in headers.items()
        if measure_in(header) in ("", OTHER)
    }
    labels = {at: _labels(cells) for at, cells in columns.items()}
    names = {at: _key_name(headers[at], found) for at, found in labels.items() if found}
    chosen = {key(name): name for name in picks(sheet)}

    def rank(at: int) -> tuple[bool, ...]:
        """Of columns that say the same, the one in the plainest words serves."""
        is_asked = names[at] in ("sex", "year") or key(headers[at]) in chosen
        measures = {measure_in(label) for label in labels[at]}
        return not is_asked, not measures - {"", OTHER}, any(map(is_number, labels[at]))

    keys: dict[int, tuple[str, list[str]]] = {}
    for at in sorted(names, key=rank):
        name, cells = chosen.get(key(headers[at]), names[at]), columns[at]
        finer = [(*before, cell) for before, cell in zip(seen, cells, strict=True)]
        if name == "year":  # years that rise with age are those of one cohort
            is_key = len(labels[at]) < max(len(cells), 2)
        else:
            is_key = name in ("sex", *chosen.values()) or _splits(seen, finer, labels[at])
        if is_key:
            spellings = {cell: spelling(name, cell) for cell in set(cells)}
            keys[at], seen = (name, [spellings[cell] for cell in cells]), finer
    return keys


def _labels(cells: Sequence[Cell]) -> set[str]:
    return {to_text(cell) for cell in set(cells)} - {""}


def _key_name(header: str, labels: Collection[str]) -> str:
    """What a column is, by its header, or else by what it holds."""
    if likeness(header, "sex") or _are_sexes(labels):
        return "sex"
    name = "_".join(words_of(header))
    is_year = likeness(header, "year") or name.replace("_", "") in _YEAR_HEADERS
    if (is_year and not year_in(header)) or (not header and all(map(year_in, labels))):
        return "year"
    return f"{name}_{year_in(header)}" if is_year else name or "group"


def _are_sexes(labels: Collection[str]) -> bool:
    """A lone initial may be a flag, and "total" that of anything."""
    words = {key(label) for label in labels} - set(BOTH_SEXES)
    if not words or not words <= set(SEXES):
        return False
    return len({SEXES[word] for word in words}) == 2 or min(map(len, words)) > 3


def _splits(seen: Sequence[object], finer: Sequence[object], labels: Collection[str]) -> bool:
    """Whether ages still repeat, and a column of labels or codes tells their rows apart."""
    before = len(set(seen))
    if before >= 0.8 * len(seen) or len(set(finer)) <= 1.2 * before:
        return False
    are_codes = all(label.isdecimal() for label in labels) and 5 * len(labels) <= len(seen)
    return are_codes or not any(map(is_number, labels))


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
