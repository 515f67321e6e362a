"""What titles, headers and sheet names say about the numbers under them: a sex, a year."""

import re
from collections.abc import Iterable, Sequence

from xladdin.inputs.ages import is_age
from xladdin.inputs.cells import Cell, is_blank, to_text
from xladdin.inputs.dates import is_written_date
from xladdin.inputs.numerals import is_number
from xladdin.inputs.words import BOTH_SEXES, MISSING, SEXES, key, normalise

_YEARS = re.compile(r"(?<![\d.,])((?:1[6-9]|2[0-2])\d\d)(?: ?[-/\u2013] ?(\d{4}|\d\d))?(?![.,]?\d)")


# In running text these are as likely a symbol, or the Isle of Man.
_SHORT = {word for word in SEXES if len(word) == 1} | {"man"}


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number, an age or a date, and so no label."""
    if not isinstance(cell, str):
        return cell is not None
    if len(cell) > 40 or not re.search("[0-9]", cell):
        return False
    return is_number(cell) or is_age(cell) or is_written_date(cell)


def is_value_header(cell: Cell) -> bool:
    return key(to_text(cell)) in ("value", "values", "obsvalue", "valeur", "waarde", "wert")


def is_missing(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in MISSING)


def words_of(text: str) -> list[str]:
    return re.findall("[a-z]+", normalise(re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", text)))


def sex_in(text: str, initials: bool = False) -> str:
    """The one sex that a text names, or "both" for a total. "M" counts only with `initials`."""
    words = words_of(re.sub(r"(?i)\bm ?[(_] ?x", "", text))
    sexes = {SEXES[word] for word in words if word in SEXES and (initials or word not in _SHORT)}
    if len(sexes) == 1:
        return sexes.pop()
    return "both" if any(word in BOTH_SEXES for word in words) else ""


def without_sex(text: str) -> str:
    """A header less the word that names its sex: "cost_female" is "cost"."""
    return re.sub(r"[^\W_]+", lambda word: "" if key(word[0]) in SEXES else word[0], text)


def year_in(text: str) -> str:
    """The year, "2021", or the period, "2022-2024", if the text names just one."""
    found = {
        f"{first}-{first[: 4 - len(last)]}{last}" if last else first
        for first, last in _YEARS.findall(text)
    }
    return found.pop() if len(found) == 1 else ""


def covers(period: str, year: str) -> bool:
    first, _, last = period.partition("-")
    return period == year or (len(year) == 4 and first <= year <= last)


def spelling(name: str, cell: Cell) -> str:
    """One spelling for all that mean the same choice of `name`: "F" and "Femmes" are "female"."""
    text = to_text(cell)
    if name == "sex":
        return "both" if key(text) == "t" else sex_in(text, initials=True) or normalise(text)
    return (year_in(text) if name == "year" else "") or normalise(text)


def joined(cells: Iterable[Cell]) -> str:
    return " ".join(to_text(cell) for cell in cells if not is_blank(cell))


def spread(labels: Sequence[Cell], headers: Sequence[Cell], start: int, stop: int) -> list[str]:
    """The label over each column from `start` to `stop`, where one heads several to its right.

    If the headers left of the first label come again, the labels are centred over their groups,
    whose bounds are then unknown: each label is kept to its own column.
    """
    texts = [to_text(labels[at]) if at < len(labels) else "" for at in range(start, stop)]
    below = [to_text(header) for header in headers[start:stop]]
    first = next((at for at, text in enumerate(texts) if text), 0)
    if not set(below[:first]) & set(below[first:]) - {""}:
        for at in range(1, len(texts)):
            texts[at] = texts[at] or texts[at - 1]
    return texts
