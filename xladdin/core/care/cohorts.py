"""Active lives gathered on a monthly grid of age and policy time, to be projected together."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from xladdin.core.arrays import Floats, Ints, floats
from xladdin.core.care.active import Active
from xladdin.core.care.panels import gauss
from xladdin.core.care.scalars import INSTANT, Values, floor
from xladdin.core.care.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Cohorts:
    """Active lives on the grid. A flow has a row for each cohort and a column a month from now.

    A cohort is a month of age and one of its two ends. Its weights run over policy months.
    """

    state: Active
    age: Floats
    time: Floats
    weight: Floats

    def annuity(self, when: Schedule) -> Floats:
        """The yearly present values of 1 a year paid while active."""
        if not when.frequency:
            share = self.share_within(when.start, float(when.stop))
            return self.yearly(self.flow(lambda _: 1.0, share))
        # Each life moves on to the first point of the monthly lattice on which instalments fall.
        shift = when.start - float(floor(when.start * 12)) / 12
        month = -floor((shift - self.time) * 12)
        age = np.minimum(self.age + shift + month / 12 - self.time, self.state.basis.end_age)
        moved = Cohorts(
            self.state, age, floats(month / 12), self.weight * self.state.kept(self.age, age)
        )
        dates = shift + np.arange(len(moved.mid_months) + 1) / 12
        return self.yearly(moved.amounts(np.diff(when.paid(dates))))

    def flow(self, rate: Callable[[Floats], Values], by_policy_month: Values) -> Floats:
        """The present values of a flow at `rate`, by age, times an amount by policy month."""
        starts = self._ages[:-1]
        nodes, weights = gauss(starts, self._ages[1:])
        monthly = (weights * self.state.kept(starts[:, None], nodes) * rate(nodes)).sum(axis=1)
        return floats(self.amounts(by_policy_month) * np.append(monthly, 0.0)[self.reached])

    def amounts(self, by_policy_month: Values) -> Floats:
        """The present values of an amount paid at the start of each month to those active."""
        ahead = sliding_window_view(floats(by_policy_month), self._months)
        return floats(self._grid[1] @ ahead[: self._grid[1].shape[1]] * self._kept)

    def share_within(self, start: float, stop: float) -> Floats:
        """How much of each policy month lies between two policy times."""
        edges = np.arange(len(self.mid_months) + 1) / 12
        return floats(12 * np.diff(np.clip(edges, start, stop)))

    def yearly(self, flow: Floats) -> Floats:
        return np.append(flow.sum(axis=0).reshape(-1, 12).sum(axis=1), 0.0)

    @cached_property
    def mid_months(self) -> Floats:
        """The middle of each policy month that a life can reach."""
        return (np.arange(self._policy_months + self._months) + 0.5) / 12

    @cached_property
    def reached(self) -> Ints:
        """The month of age of each cohort in each month from now, at most that of omega."""
        month, end = np.divmod(self._grid[0], 2)
        reached: Ints = (month + end)[:, None] + np.arange(self._months)
        return reached.clip(max=self._months)

    @property
    def _months(self) -> int:
        return 12 * len(self.state.basis.ages)

    @cached_property
    def _policy_months(self) -> int:
        return int(self.time.max() * 12 + INSTANT) + 2

    @cached_property
    def _ages(self) -> Floats:
        return self.state.basis.first_age + np.arange(self._months + 1) / 12

    @cached_property
    def _kept(self) -> Floats:
        decay = self.state.basis.active_cumulative(self._ages) + self.state.force * self._ages
        covered = (self._grid[0] // 2)[:, None] + np.arange(self._months) < self._months
        return floats(np.exp(decay[self.reached[:, :1]] - decay[self.reached]) * covered)

    @cached_property
    def _grid(self) -> tuple[Ints, "scipy.sparse.csr_array"]:
        """The cohorts that hold anyone, numbered 2 x month of age + end, and their weights."""
        width = self._policy_months
        weights = np.zeros(2 * (self._months + 1) * width)
        age_month, age_part = _split((self.age - self.state.basis.first_age) * 12)
        policy_month, time_part = _split(self.time * 12)
        for end, by_age in enumerate((1 - age_part, age_part)):
            for step, by_time in enumerate((1 - time_part, time_part)):
                cells = (2 * age_month + end) * width + policy_month + step
                weights += np.bincount(cells, self.weight * by_age * by_time, len(weights))
        rows = weights.reshape(-1, width)
        held = np.flatnonzero(rows.any(axis=1))
        return held, scipy.sparse.csr_array(rows[held])


def _split(months: Floats) -> tuple[Ints, Floats]:
    whole = floats(floor(months))
    return whole.astype(np.int64), np.maximum(months - whole, 0)
