"""Ages as tables label them: 65, "65 Jahre", "110+", "<1", "20-24"."""

import math
import re
from typing import NamedTuple

from xladdin.inputs.cells import Cell, Unreadable
from xladdin.inputs.numerals import is_number, read_number
from xladdin.inputs.words import normalise

OLDEST = 150

_UNIT = re.compile(
    r"(?<![a-z])(ages?|aged|years?( old)?|yrs?|y|ans?|jaar|jaren|jahre?n?|j|alter|leeftijd)"
    r"(?![a-z])\.?"
)
_ABOVE = "over|older|above|more|up|plus|ouder|meer|alter|mehr|daruber"
_FORMS = {
    "one": re.compile(r"(\d+)"),
    "open": re.compile(rf"(\d+) ?(?:\+|plus|(?:and|or|&|et|ou|en|of|und|oder) (?:{_ABOVE}|\+))"),
    "from": re.compile(r"(?:>=|≥|ab|vanaf|_ge) ?(\d+)"),
    "under": re.compile(r"(?:<|under|less than|moins de|moins d'|unter|jonger dan|_lt) ?(\d+)"),
    "band": re.compile(r"(?:de |von )?(\d+) ?(?:[-\u2013]|to|a|bis|t/m|tot en met) ?(\d+)"),
    "up to": re.compile(r"(?:von )?(\d+) ?(?:to under|bis unter|tot|a moins de|- ?<) ?(\d+)"),
}


class Band(NamedTuple):
    """The whole ages from `first` to `last`, which is infinite in an open band."""

    first: int
    last: float


def read_band(cell: Cell) -> Band:
    """The ages that a cell stands for."""
    band = _from_number(read_number(cell, ".")) if is_number(cell) else None
    if isinstance(cell, str) and not is_number(cell):
        band = _from_text(cell)
    if band is None or not 0 <= band.first <= min(band.last, OLDEST):
        raise Unreadable(f"a whole age from 0 to {OLDEST} is wanted")
    return band


def is_age(cell: Cell) -> bool:
    try:
        read_band(cell)
    except Unreadable:
        return False
    return True


def _from_number(number: float) -> Band | None:
    return Band(int(number), number) if number.is_integer() else None


def _from_text(text: str) -> Band | None:
    text = re.sub(r"\b(und|oder) alter\b", r"\1 mehr", normalise(text[:60]))
    text = " ".join(_UNIT.sub(" ", text).split())
    for form, pattern in _FORMS.items():
        if match := pattern.fullmatch(text):
            first, last = int(match[1]), int(match.groups()[-1])
            if form == "under":
                return Band(0, last - 1)
            return Band(
                first, {"open": math.inf, "from": math.inf, "up to": last - 1}.get(form, last)
            )
    return None
