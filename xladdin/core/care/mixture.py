"""Excess mortality in care, and the mortality of active lives that it implies; Biessy (2016)."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from xladdin.core.arrays import Floats, floats
from xladdin.core.care.panels import Piecewise, integral, panel_nodes
from xladdin.core.life.laws import Perks
from xladdin.errors import NumericError

# Spans of time that are short where the group with high mortality dies out.
GRADED_DURATIONS = (0.0, 1 / 128, 1 / 32, 1 / 8, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 256.0)


class Intensity(Protocol):
    """An intensity by age, smooth between whole ages. `Perks` is one."""

    def hazard(self, age: ArrayLike, /) -> Floats: ...

    def cumulative(self, start: ArrayLike, end: ArrayLike, /) -> Floats: ...


@dataclass(frozen=True)
class Mixture:
    """Two groups of lives in care, each with an excess mortality fixed by the age at entry.

    `share` is theta, the part of those entering who belong to the second group. A constant k is
    `Perks(0, -inf, d=k)`, and a logistic curve between two levels is a `Perks` too.
    """

    first: Perks
    second: Perks
    share: Perks

    def excess(self, entry_age: ArrayLike, duration: ArrayLike) -> Floats:
        """Delta(x, t) of equation 10: the groups' excesses, weighted by their survivors."""
        first, second = self._log_survivors(entry_age, duration)
        weight = np.exp(second - np.logaddexp(first, second))
        low = self.first.hazard(entry_age)
        return floats(low + weight * (self.second.hazard(entry_age) - low))

    def cumulative(self, entry_age: ArrayLike, duration: ArrayLike) -> Floats:
        """The integral of the excess from entry to `duration`."""
        return floats(-np.logaddexp(*self._log_survivors(entry_age, duration)))

    def _log_survivors(self, entry_age: ArrayLike, duration: ArrayLike) -> tuple[Floats, Floats]:
        share = np.clip(self.share.hazard(entry_age), 0, 1)
        with np.errstate(divide="ignore"):  # a group may be empty
            return (
                np.log1p(-share) - self.first.hazard(entry_age) * floats(duration),
                np.log(share) - self.second.hazard(entry_age) * floats(duration),
            )


@dataclass(frozen=True, eq=False)
class Interpolated:
    """An intensity and its integral, known at the nodes of panels."""

    rate: Piecewise
    total: Piecewise

    def hazard(self, age: ArrayLike) -> Floats:
        return floats(self.rate(floats(age)))

    def cumulative(self, start: ArrayLike, end: ArrayLike) -> Floats:
        return floats(self.total(floats(end)) - self.total(floats(start)))


def active_mortality(
    general: Intensity, incidence: Intensity, excess: Mixture, first_age: int, end_age: int
) -> Interpolated:
    """The mortality of active lives that gives `general` mortality overall; equation 5.

    Everyone is active at `first_age`. With J(x) lives in care for each active life, the
    denominator of equation 5 is 1 + J, and incidence plus active mortality integrates to the
    integral of general mortality plus ln(1 + J).
    """
    # Those in care build up from nothing as fast as the faster group dies out.
    fastest = max(excess.first.hazard(first_age), excess.second.hazard(first_age))
    per_year = 1 if fastest < 4 else 2
    ages = panel_nodes(first_age, end_age, per_year)
    edges = np.minimum(GRADED_DURATIONS, ages[..., None] - first_age)
    age = ages[..., None, None]

    def in_care(duration: Floats) -> Floats:
        """The integrands of the denominator and of the numerator."""
        entry = age - duration
        growth = incidence.cumulative(entry, age) - excess.cumulative(entry, duration)
        lives = incidence.hazard(entry) * np.exp(growth)
        return np.stack([lives, lives * excess.excess(entry, duration)])

    ratio, extra_deaths = integral(in_care, edges)
    rate = general.hazard(ages) - extra_deaths / (1 + ratio)
    if not np.all(rate >= 0):
        raise NumericError(
            f"at age {ages[~(rate >= 0)][0]:.1f} deaths in care exceed general mortality, so "
            "active mortality would be negative; raise general mortality or lower incidence",
            "basis",
        )
    total = general.cumulative(first_age, ages) - incidence.cumulative(first_age, ages)
    return Interpolated(
        Piecewise.through(first_age, per_year, rate),
        Piecewise.through(first_age, per_year, total + np.log1p(ratio)),
    )
