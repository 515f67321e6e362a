"""A member's yearly probabilities of death and of onset, from a life table or a care basis."""

from dataclasses import dataclass

import numpy as np

from xladdin.core.arrays import Floats, floats, mean_decay
from xladdin.core.care.basis import Basis, require_covered
from xladdin.core.life.table import LifeTable
from xladdin.errors import InputError

_NODES = 8  # of Gauss's rule over a year of age


@dataclass(frozen=True, eq=False)
class Lives:
    """Probabilities for years 1, 2... of a member who joins at `age`; place 0 is not used.

    `death` has a row for each history: row k is a member who is first in care at time k, and row 0
    one who never changes state. The last year ends at the basis's last age.
    """

    age: int
    death: Floats
    onset: Floats

    @property
    def years(self) -> int:
        return len(self.onset) - 1

    @property
    def has_care(self) -> bool:
        """Whether the member may yet enter care."""
        return len(self.death) > 1

    @property
    def presence(self) -> Floats:
        """The probability of being alive at each time: active in row 0, after onset k in row k."""
        active = np.cumprod(1 - self.death[0] - self.onset)
        onset, time = np.indices(self.death.shape)
        entering = np.append(0.0, active[:-1] * self.onset[1:])[onset]
        staying = np.cumprod(np.where(time > onset, 1 - self.death, 1), axis=1)
        return np.where(onset == 0, active, entering * staying * (time >= onset))

    def require_onset(self, onset: int) -> None:
        if not 1 <= onset <= self.years:
            raise InputError(
                f"the year of onset is {onset}; for a member aged {self.age} "
                f"it lies between 1 and {self.years}",
                "onset",
            )


def two_states(table: LifeTable, age: int) -> Lives:
    rates = table.rates_from(age)[:-1]
    _require_a_year(age, len(rates))
    return _one_history(age, rates)


def active(basis: Basis, age: int) -> Lives:
    """A life leaves the active state with probability 1 - exp(-incidence - mortality), split in
    proportion to the two. Onset counts at the year's end, at the age reached then.
    """
    ages = _ages_from(basis, age)
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    within = ages[:-1, None] + (nodes + 1) / 2
    incidence = floats(basis.incidence_at(within)) @ weights / 2
    mortality = floats(basis.mortality_at(within)) @ weights / 2
    exposure = mean_decay(incidence + mortality)

    onset, time = np.indices((len(ages), len(ages)))
    in_care = _care_death(basis, ages[onset], np.maximum(time - onset - 1.0, 0))
    death = np.where((onset > 0) & (time > onset), in_care, np.append(0.0, mortality * exposure))
    return Lives(age, death, np.append(0.0, incidence * exposure))


def in_care(basis: Basis, age: int, years_in_care: int) -> Lives:
    """A member whose onset was counted `years_in_care` years ago."""
    ages = _ages_from(basis, age)[:-1]
    entry_age = float(age - years_in_care)
    require_covered(basis, entry_age, "years_in_care", "the age at onset")
    return _one_history(age, _care_death(basis, np.full_like(ages, entry_age), ages - entry_age))


def _one_history(age: int, rates: Floats) -> Lives:
    return Lives(age, np.append(0.0, rates)[None, :], np.zeros(len(rates) + 1))


def _care_death(basis: Basis, entry_age: Floats, duration: Floats) -> Floats:
    before, after = (basis.care_cumulative(entry_age, duration + year) for year in (0, 1))
    return floats(-np.expm1(before - after))


def _ages_from(basis: Basis, age: int) -> Floats:
    require_covered(basis, float(age))
    _require_a_year(age, basis.last_age - age)
    return np.arange(age, basis.end_age, dtype=np.float64)


def _require_a_year(age: int, years: int) -> None:
    if years < 1:
        raise InputError(
            f"age {age} is the last age, at which accounts are used up; a younger one is wanted",
            "age",
        )
