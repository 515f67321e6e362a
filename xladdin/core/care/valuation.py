"""Premiums and reserves of a product on a basis; Lucas (2021), sections 6.5 and 6.8 to 6.10.

Ages and times are floats, or arrays that broadcast. A reserve at a date of payment is that just
before the payment, except that a single premium counts as paid.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import log1p
from typing import Any, Literal

import numpy as np

from xladdin.core.arrays import Floats, floats
from xladdin.core.care.active import Active, Tail, active
from xladdin.core.care.basis import (
    Basis,
    require,
    require_covered,
    require_followed,
    require_reached,
)
from xladdin.core.care.claim import Claim
from xladdin.core.care.product import Product
from xladdin.core.care.scalars import INSTANT, Values, everywhere, exp
from xladdin.core.care.schedule import Schedule
from xladdin.core.care.stay import stay

Payment = Literal["level", "single"]


@dataclass(frozen=True, eq=False)
class Valuation:
    """Get one from `valuation`, which keeps it: its tails are worked out once."""

    basis: Basis
    product: Product
    interest: float

    def premium(self, age: Values, payment: Payment = "level") -> Values:
        """The single premium, or the yearly rate of level premium, that meets equivalence."""
        require_covered(self.basis, age)
        income = 1.0 if payment == "single" else self.income(age, 0.0)
        net = income - self.refunds(age, 0.0, payment)
        require(net > 0, "at age {:g} refunds are worth more than the premiums", "product", age)
        return self.benefits(age, 0.0) / net

    def active_reserve(
        self, entry_age: Values, time: Values, premium: Values, payment: Payment = "level"
    ) -> Values:
        """The value of future benefits and refunds, less that of future premiums."""
        self.require_active(entry_age, time)
        net = self.income(entry_age, time, payment) - self.refunds(entry_age, time, payment)
        return self.benefits(entry_age, time) - premium * net

    def care_reserve(self, entry_age: Values, time: Values, duration: Values) -> Values:
        """The reserve of a life `duration` years in care; 0 if it entered outside cover."""
        self.require_in_care(entry_age, time, duration)
        onset = time - duration
        at_entry = self.product.left_of(self.product.death_in_care, onset)
        value = self.claim.value(entry_age + onset, duration, at_entry)
        reserve: Values = value * self.index(time) * self.is_covered(onset)
        return reserve

    def require_active(self, entry_age: Values, time: Values) -> None:
        require_covered(self.basis, entry_age, "entry_age")
        require_reached(self.basis, entry_age + time, "time")

    def require_in_care(self, entry_age: Values, time: Values, duration: Values) -> None:
        require_covered(self.basis, entry_age, "entry_age")
        message = "{:g} years in care is longer than the policy's age, {:g} years"
        require(duration <= time + INSTANT, message, "duration", duration, time)
        require_followed(self.basis, entry_age + time - duration, duration, "time")

    def is_covered(self, onset: Values) -> Any:
        """Whether entry into care at this policy time gives a claim."""
        reached = onset + INSTANT
        return (reached >= self.product.waiting) & (reached < self.product.insured_period)

    def index(self, time: Values) -> Values:
        """How much benefits have grown since issue."""
        return exp(self._growth * time) if self._growth else 1.0

    def benefits(self, entry_age: Values, time: Values) -> Values:
        """B(t): the value to an active life of all its future benefits, refunds aside."""
        product = self.product
        value: Values = 0.0
        for window, tail in self._covers:
            value = value + _unpaid(self.real, window, tail, entry_age, time)
        if product.pension:
            tail = self.real.annuity(product.frequency)
            pensions = _unpaid(self.real, product.pensions, tail, entry_age, time)
            value = value + product.pension * pensions
        if product.acceleration == "all":
            value = value + self.real.over_time(self._falling, entry_age, time, self.falling_dates)
        return value * self.index(time)

    def income(self, entry_age: Values, time: Values, payment: Payment = "level") -> Values:
        """The value of the premiums to come, at 1 a year."""
        if payment == "single":
            return 0.0
        tail = self.nominal.annuity(self.product.frequency)
        return _unpaid(self.nominal, self.product.premiums, tail, entry_age, time)

    def refunds(self, entry_age: Values, time: Values, payment: Payment = "level") -> Values:
        """The value of refunds in the waiting period, for a premium of 1; section 6.8.2."""
        product = self.product
        if (
            payment == "single"
            or not product.refund_in_waiting
            or everywhere(time >= product.waiting)
        ):
            return self.refundable(entry_age, time)
        return self.nominal.over_time(
            lambda age, then: self.basis.incidence_at(age) * product.premiums.paid(then),
            entry_age,
            time,
            np.append(product.premiums.dates(product.waiting), product.waiting),
        )

    def refundable(self, entry_age: Values, time: Values) -> Values:
        """The value of the refund of 1 already paid."""
        if not self.product.refund_in_waiting or everywhere(time >= self.product.waiting):
            return 0.0
        window = Schedule(0.0, self.product.waiting, 0)
        return _unpaid(self.nominal, window, self.nominal.entries, entry_age, time)

    @cached_property
    def nominal(self) -> Active:
        return active(self.basis, log1p(self.interest))

    @cached_property
    def real(self) -> Active:
        """The active state at interest net of growth, which values the benefits."""
        return active(self.basis, log1p(self.interest) - self._growth)

    @cached_property
    def claim(self) -> Claim:
        return Claim(stay(self.basis, self.real.force), self.product)

    @cached_property
    def falling_dates(self) -> Floats:
        """Where the value of a death benefit bends or jumps while the pension wears it away."""
        product = self.product
        start = product.pension_deferral
        advances = product.care_annuity * (floats(self.claim.stay.edges) - product.deferred)
        spent = [product.death_benefit, product.death_in_care, *(product.death_in_care - advances)]
        worn_away = start + max(spent[:2]) / product.pension
        stop = max(min(worn_away, product.insured_period, len(self.basis.ages)), start)
        dates = [
            *(start + floats(spent) / product.pension),
            *product.pensions.dates(stop),
            product.waiting,
        ]
        return np.unique(np.clip(dates, start, stop))

    @cached_property
    def _growth(self) -> float:
        return log1p(self.product.growth)

    @cached_property
    def _covers(self) -> list[tuple[Schedule, Tail]]:
        """The benefits due on leaving the active state, gathered by their window of policy time."""
        product, basis, claim = self.product, self.basis, self.claim
        end = product.insured_period
        full_until = min(product.pension_deferral, end) if product.acceleration == "all" else end
        flows: dict[Schedule, list[Callable[[Floats], Values]]] = defaultdict(list)
        flows[Schedule(product.waiting, end, 0)].append(
            lambda age: basis.incidence_at(age) * (product.entry_lump_sum + claim.annuity(age, 0.0))
        )
        if product.death_in_care and product.waiting < full_until:
            flows[Schedule(product.waiting, full_until, 0)].append(
                lambda age: basis.incidence_at(age) * claim.death(age, 0.0, product.death_in_care)
            )
        if product.death_benefit:
            flows[Schedule(0.0, full_until, 0)].append(
                lambda age: basis.mortality_at(age) * product.death_benefit
            )
        return [(window, self._tail_of(parts)) for window, parts in flows.items()]

    def _tail_of(self, flows: list[Callable[[Floats], Values]]) -> Tail:
        return self.real.tail(lambda age: sum(flow(age) for flow in flows))

    def _falling(self, age: Floats, time: Floats) -> Values:
        """The flow of death benefits once the pension has begun to reduce them."""
        product = self.product
        in_care = self.claim.death(age, 0.0, product.left_of(product.death_in_care, time))
        entries = self.basis.incidence_at(age) * (time >= product.waiting)
        deaths = self.basis.mortality_at(age) * product.left_of(product.death_benefit, time)
        return deaths + entries * in_care


def _unpaid(state: Active, when: Schedule, tail: Tail, entry_age: Values, time: Values) -> Values:
    age = entry_age + time
    return when.value(time, lambda date: state.value_from(tail, age, entry_age + date))


@lru_cache(maxsize=128)
def valuation(basis: Basis, product: Product, interest: float) -> Valuation:
    return Valuation(basis, product, interest)
