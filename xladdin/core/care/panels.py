"""Gauss-Legendre quadrature, and interpolation through the same nodes, panel by panel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from xladdin.core.arrays import Floats, floats
from xladdin.core.care.scalars import Values, whole

ORDER = 10


@cache
def _rule() -> tuple[Floats, Floats]:
    """The nodes and weights on (-1, 1)."""
    return np.polynomial.legendre.leggauss(ORDER)


def gauss(start: ArrayLike, stop: ArrayLike) -> tuple[Floats, Floats]:
    """The nodes and weights of each interval, along a new last axis."""
    nodes, weights = _rule()
    half = (floats(stop) - floats(start))[..., None] / 2
    return floats(start)[..., None] + half * (nodes + 1), half * weights


def integral(function: Callable[[Floats], Values], edges: Floats) -> Floats:
    """The integral over the panels between `edges`, which run along the last axis."""
    nodes, weights = gauss(edges[..., :-1], edges[..., 1:])
    return floats((function(nodes) * weights).sum(axis=(-2, -1)))


def panel_nodes(start: float, stop: float, per_year: int) -> Floats:
    """The nodes of equal panels, one row a panel."""
    edges = start + np.arange(round((stop - start) * per_year) + 1) / per_year
    return gauss(edges[:-1], edges[1:])[0]


@dataclass(frozen=True, eq=False)
class Piecewise:
    """One polynomial on each of equal panels, or several that share the panels.

    `coefficients` runs over powers from the highest, then panels, then the several functions.
    """

    start: float
    per_year: int
    coefficients: Floats

    @classmethod
    def through(cls, start: float, per_year: int, values: Floats) -> Self:
        """The polynomials that take `values` at `panel_nodes`."""
        inverse = np.linalg.inv(np.vander(_rule()[0]))
        return cls(start, per_year, np.tensordot(inverse, values, axes=(1, 1)))

    def __call__(self, x: Values, *which: Any) -> Values:
        position = (x - self.start) * self.per_year
        panel = whole(position, self.coefficients.shape[1] - 1)
        within = 2 * (position - panel) - 1
        value: Values = 0.0
        for coefficients in self.coefficients:
            value = value * within + coefficients[panel, *which]
        return value
