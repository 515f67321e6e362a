"""Statuses: the conditions, on one life or two, under which a contract pays."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.life.table import LifeTable

Pairing = Literal["joint", "last", "reversionary"]

PAIRINGS: dict[Pairing, Callable[[Floats, Floats], Floats]] = {
    "joint": lambda first, second: first * second,
    "last": lambda first, second: first + second - first * second,
    "reversionary": lambda first, second: (1 - first) * second,
}


class Status(Protocol):
    @property
    def birthdays(self) -> Floats:
        """The times at which a life reaches a whole age, up to the end of its table."""

    def probability(self, times: Floats) -> Floats:
        """The chance that the status holds. Between birthdays it is at most quadratic."""


@dataclass(frozen=True)
class Life:
    """`where` names the table in an error."""

    table: LifeTable
    age: float
    where: str = "table"

    @property
    def longest(self) -> float:
        """The time by which the life has surely ended."""
        return np.inf if self.table.is_fragment else self.table.end_age - self.age

    @property
    def birthdays(self) -> Floats:
        return np.arange(np.floor(self.age) + 1, self.table.end_age + 1) - self.age

    def probability(self, times: Floats) -> Floats:
        self.table.require_rates_to(self.age + times, self.where)
        return self.table.survivors(self.age + times) / self.table.survivors(self.age)


@dataclass(frozen=True)
class Couple:
    """Two independent lives. A reversionary status holds while the second outlives the first."""

    first: Life
    second: Life
    pairing: Pairing

    @property
    def birthdays(self) -> Floats:
        return np.union1d(self.first.birthdays, self.second.birthdays)

    def probability(self, times: Floats) -> Floats:
        # Once the status has surely ended, a fragment needs no more rates.
        first, second = self.first.longest, self.second.longest
        end = {"joint": min(first, second), "last": np.inf, "reversionary": second}[self.pairing]
        ended = times >= end
        alive = (life.probability(np.where(ended, 0, times)) for life in (self.first, self.second))
        return np.where(ended, 0, PAIRINGS[self.pairing](*alive))
