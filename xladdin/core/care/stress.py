"""Stresses of a care valuation."""

from functools import lru_cache
from typing import NamedTuple

from xladdin.core.care.basis import Basis
from xladdin.core.care.valuation import Valuation, valuation


class Stress(NamedTuple):
    """Factors on the three intensities, and a shift of the rate of interest."""

    name: str
    incidence: float = 1.0
    mortality: float = 1.0
    care_mortality: float = 1.0
    interest: float = 0.0

    def applied(self, base: Valuation) -> Valuation:
        basis = base.basis
        if (self.incidence, self.mortality, self.care_mortality) != (1, 1, 1):
            basis = _scaled(basis, self.incidence, self.mortality, self.care_mortality)
        return valuation(basis, base.product, base.interest + self.interest)


@lru_cache(maxsize=32)
def _scaled(basis: Basis, incidence: float, mortality: float, care_mortality: float) -> Basis:
    """One object for each stressed basis, so that products share its tails."""
    return basis.scaled(incidence, mortality, care_mortality)
