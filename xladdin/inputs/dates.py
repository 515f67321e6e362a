"""Dates as people write them. The order of day and month is proved or stated, never guessed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from numbers import Real

from xladdin.inputs.cells import Cell, Unreadable
from xladdin.inputs.words import meanings, normalise

EXCEL_EPOCH = date(1899, 12, 30)
# Smaller serial numbers are more likely years or ages than dates before 1906.
SERIALS = range(2201, 110_000)
YEARS = range(1800, 10_000)
WANTED = "a date is wanted, such as 2024-12-31"

_MONTHS = meanings(
    {
        "1": "jan, january, janv, janvier, januari, januar, jänner",
        "2": "feb, february, fév, févr, février, februari, februar",
        "3": "mar, march, mars, mrt, maart, mrz, märz, maerz",
        "4": "apr, april, avr, avril",
        "5": "may, mai, mei",
        "6": "jun, june, juin, juni",
        "7": "jul, july, juil, juillet, juli",
        "8": "aug, august, août, augustus",
        "9": "sep, sept, september, septembre",
        "10": "oct, october, octobre, okt, oktober",
        "11": "nov, november, novembre",
        "12": "dec, december, décembre, dez, dezember",
    }
)
_TIME = re.compile(r"[ t:,]+\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b")
_ISO = re.compile(r"[12]\d{3}-\d\d-\d\d")
_PARTS = re.compile(r"(\d{1,4}|[a-z]+)\b[-/., ]*(\d{1,2}|[a-z]+)\b[-/., ]*(\d{1,4})")


def _from_serial(number: float) -> list[tuple[str, int, int, int]]:
    if 1800_00_00 < number < 9999_99_99 and number % 1 == 0:
        return [("", int(number) // 10_000, int(number) // 100 % 100, int(number) % 100)]
    if not SERIALS.start <= number < SERIALS.stop:
        return []
    day = EXCEL_EPOCH + timedelta(int(number))
    return [("", day.year, day.month, day.day)]


def _from_text(text: str) -> list[tuple[str, int, int, int]]:
    """Each (order, year, month, day) that the text may mean."""
    text = _ORDINAL.sub("", _TIME.sub("", normalise(text)))
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?|[0-9]{8}", text):
        return _from_serial(int(re.split("[.,]", text)[0]))
    parts = _PARTS.fullmatch(re.sub(r"(?<=\d)([a-z]+)(?=\d)", r" \1 ", text))
    if not parts:
        return []
    first, second, third = (_MONTHS.get(part, part) for part in parts.groups())
    if not (first + second).isdigit():
        return []
    if len(first) == 4:
        return [("", int(first), int(second), int(third))]
    if len(third) == 2:
        raise Unreadable("its century is not stated: write the year with four digits")
    day_first = int(third), int(second), int(first)
    month_first = int(third), int(first), int(second)
    if parts[1] in _MONTHS:
        return [("", *month_first)]
    if parts[2] in _MONTHS:
        return [("", *day_first)]
    return [("dmy", *day_first), ("mdy", *month_first)]


def readings(cell: Cell) -> dict[str, date]:
    """The date in a cell under "dmy" and "mdy", or under "" if no order is involved."""
    if isinstance(cell, date):
        return {"": cell.date() if isinstance(cell, datetime) else cell}
    found = {}
    candidates = []
    if isinstance(cell, str) and _ISO.fullmatch(cell):
        candidates = [("", int(cell[:4]), int(cell[5:7]), int(cell[8:]))]
    elif isinstance(cell, str):
        candidates = _from_text(cell)
    elif isinstance(cell, Real):
        candidates = _from_serial(cell)
    for order, year, month, day in candidates:
        with suppress(ValueError):
            if year in YEARS:
                found[order] = date(year, month, day)
    return found


def date_orders(cells: Iterable[Cell]) -> set[str]:
    """The orders that these cells prove: 31/01/2024 proves "dmy"."""
    orders: set[str] = set()
    for cell in cells:
        with suppress(Unreadable):
            if isinstance(cell, str) and not _ISO.fullmatch(cell):
                found = readings(cell)
                orders.update(found if len(found) == 1 else ())
    return orders - {""}


def read_date(cell: Cell, order: str = "") -> date:
    """The date in a cell. `order`, "dmy" or "mdy", is that of the dates around it, if known."""
    found = readings(cell)
    if not found:
        raise Unreadable(WANTED)
    if order and "" not in found:
        if order not in found:
            raise Unreadable(f"that is no date in the order {order}")
        return found[order]
    first, *others = dict.fromkeys(found.values())
    if others:
        raise Unreadable(
            f"that may mean {first} or {others[0]}: write it in that form, or, after the name "
            'of a file, add "; dates=dmy" or "; dates=mdy"'
        )
    return first
