"""Discounting at a flat effective rate, or along a curve of spot rates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xladdin.core.arrays import Floats, floats
from xladdin.errors import NumericError

_HIGHEST_PRICE = 1e100


@dataclass(frozen=True, eq=False)
class SpotCurve:
    """Effective spot rates: linear between the terms, and flat outside them."""

    terms: Floats
    rates: Floats

    def rate(self, time: ArrayLike) -> Floats:
        return floats(np.interp(floats(time), self.terms, self.rates))

    def shifted(self, change: float) -> "SpotCurve":
        return SpotCurve(self.terms, self.rates + change)


Discounting = float | SpotCurve

# An array holds one flat rate for each value wanted.
Interest = float | Floats | SpotCurve


def discount(interest: Interest, time: ArrayLike) -> Floats:
    """The value now of 1 at `time`."""
    rate = interest.rate(time) if isinstance(interest, SpotCurve) else interest
    return floats(np.exp(-np.log1p(rate) * floats(time)))


def yearly_discounts(interest: float | SpotCurve, years: int) -> Floats:
    """The value, at the start of each year, of 1 at its end."""
    with np.errstate(over="ignore"):
        prices = discount(interest, np.arange(years + 1))
    if prices.max() > _HIGHEST_PRICE:
        raise NumericError("this rate is too far below zero to give a value", "interest")
    return prices[1:] / prices[:-1]
