"""Projected laws as the tables that pricing takes: those of one cohort."""

from dataclasses import dataclass

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.care.table import CareTable
from xladdin.core.fitting.derivation import CareLaws
from xladdin.core.fitting.laws import Law
from xladdin.core.life.table import LifeTable
from xladdin.errors import InputError

# Durations added to the data's own, so that a life long in care goes on ageing.
LATER_BANDS = np.array([*range(11), 12, 15, 20, 25, 30], dtype=np.float64)


@dataclass(frozen=True)
class Cohort:
    """Lives aged `age` at the start of `year`, followed to `last_age`."""

    age: int
    year: int
    last_age: int

    @property
    def ages(self) -> Floats:
        return np.arange(self.age, self.last_age + 1, dtype=np.float64)

    @property
    def years(self) -> Floats:
        return self.ages + self.year - self.age

    def require_within(self, law: Law) -> None:
        first, last = law.grid.ages.first[0], law.grid.ages.closed_last[-1]
        if not first <= self.age <= last:
            message = f"age {self.age} is outside the ages fitted, {first:g} to {last:g}"
            raise InputError(message, "age")
        if self.year < law.grid.years[0]:
            message = f"{self.year} is before the first year of the data, {law.grid.years[0]:g}"
            raise InputError(message, "year")
        if self.last_age <= self.age:
            raise InputError(f"the last age must be above the cohort's, {self.age}", "last_age")


def life_table(law: Law, cohort: Cohort) -> LifeTable:
    """q = 1 - exp(-intensity) along the cohort's diagonal, closed at the last age."""
    cohort.require_within(law)
    rates = -np.expm1(-law.intensity(cohort.ages, cohort.years))
    return LifeTable(cohort.age, np.append(rates[:-1], 1.0))


def care_basis(laws: CareLaws, cohort: Cohort) -> tuple[CareTable, int]:
    """The cohort's basis, and how many of its rates were moved to keep the laws in order.

    Laws drift apart, and so could cross. A rate that would is set to general mortality.
    """
    cohort.require_within(laws.active)
    ages, years = cohort.ages, cohort.years
    bands = np.union1d(laws.bands, LATER_BANDS)
    middles = bands + np.diff(bands, append=2 * bands[-1] - bands[-2]) / 2
    fitted_bands = np.searchsorted(laws.bands, bands, side="right") - 1
    in_care = [
        laws.care.intensity(np.minimum(ages + z, cohort.last_age), years + z, band)
        for z, band in zip(middles, fitted_bands, strict=True)
    ]
    active, care, moved = laws.active.intensity(ages, years), np.column_stack(in_care), 0
    if laws.ordered:
        ceiling = laws.general.intensity(ages, years)
        attained = np.minimum(ages[:, None] + middles, cohort.last_age)
        floor = laws.general.intensity(attained, years[:, None] + middles)
        reached = ages[:, None] + bands <= cohort.last_age
        moved = int(np.sum(active > ceiling) + np.sum(reached & (care < floor)))
        active, care = np.minimum(active, ceiling), np.maximum(care, floor)
    incidence = laws.incidence.intensity(ages, years)
    return CareTable(cohort.age, incidence, active, tuple(bands.tolist()), care), moved


def diagonal(ages: Floats, years: Floats, rates: Floats, age: int, year: int) -> LifeTable:
    """A cohort's table from intensities by single age and year, to the grid's last age."""
    if np.any(np.diff(ages) != 1):
        raise InputError("one row for each single age is wanted", "rates")
    if age not in ages:
        raise InputError(f"age {age} is outside the grid's, {ages[0]:g} to {ages[-1]:g}", "age")
    rows = np.flatnonzero(ages >= age)
    wanted = year + ages[rows] - age
    for missing in np.setdiff1d(wanted, years):
        raise InputError(
            f"the grid lacks the year {missing:g}; this cohort needs {year} to {wanted[-1]:g}",
            "rates",
        )
    return LifeTable(age, -np.expm1(-rates[rows, np.searchsorted(years, wanted)]))
