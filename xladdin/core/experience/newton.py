"""Newton's method within bounds, for likelihoods that are neither concave nor well conditioned.

SciPy's optimisers take either bounds or a Hessian, except trust-constr, whose interior points
never reach a bound. Here a model equals the one it contains exactly when it rests on a bound.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from xladdin.core.arrays import Bools, Floats, floats

MOST_STEPS = 300
# A maximum is reached when a full Newton step promises less log-likelihood than this.
TOLERANCE = 1e-6
LEAST_DAMPING = 1e-9


class Likelihood(Protocol):
    """A log-likelihood of parameters that lie between `lower` and `upper`."""

    @property
    def lower(self) -> Floats: ...

    @property
    def upper(self) -> Floats: ...

    def value(self, point: Floats) -> float: ...

    def derivatives(self, point: Floats) -> tuple[float, Floats, Floats]:
        """The value, the gradient and the Hessian."""


@dataclass(frozen=True, eq=False)
class Maximum:
    point: Floats
    value: float
    converged: bool


Optimiser = Callable[[Likelihood, Floats, Bools], Maximum]


def highest(maxima: Iterable[Maximum]) -> Maximum:
    return max(maxima, key=lambda top: top.value if np.isfinite(top.value) else -np.inf)


def maximise(likelihood: Likelihood, start: Floats, free: Bools) -> Maximum:
    """Climb from `start` by moving the `free` parameters. No step ever goes down."""
    lower, upper = np.where(free, likelihood.lower, start), np.where(free, likelihood.upper, start)
    point, damping = start, 1e-3
    with np.errstate(all="ignore"):  # a trial may overflow; it is then refused as no better
        value, gradient, hessian = likelihood.derivatives(point)
        for _ in range(MOST_STEPS):
            if not np.isfinite(hessian).all():
                break
            room = lower - point, upper - point
            step, promise = _step(gradient, hessian, damping, *room)
            trial = np.where(step == room[0], lower, np.where(step == room[1], upper, point + step))
            if promise < TOLERANCE:
                last = Maximum(trial, likelihood.value(trial), converged=True)
                return highest([Maximum(point, value, converged=True), last])
            found = likelihood.derivatives(trial)
            gain, hoped = found[0] - value, float(step @ (gradient + hessian @ step / 2))
            if gain > 0:
                point, (value, gradient, hessian) = trial, found
            if gain > max(0.5 * hoped, 0):
                damping = max(damping / 5, LEAST_DAMPING)
            elif not gain > max(0.1 * hoped, 0):
                damping *= 4
    return Maximum(point, value, converged=False)


def _step(
    gradient: Floats, hessian: Floats, damping: float, below: Floats, above: Floats
) -> tuple[Floats, float]:
    """A damped step that keeps within its room, and the gain that a full step promises."""
    moving = ((above > 0) | (gradient < 0)) & ((below < 0) | (gradient > 0)) & (below < above)
    step, promise = np.zeros_like(gradient), None
    while moving.any():
        slope = (gradient + hessian @ step)[moving]
        block = hessian[moving][:, moving]
        scale = 1 / np.sqrt(np.abs(block.diagonal()) + 1)
        curvatures, axes = np.linalg.eigh(block * scale * scale[:, None])
        # Curvature is taken as downward on every axis, so that a step leads away from a saddle.
        along, curvatures = (slope * scale) @ axes, np.abs(curvatures)
        if promise is None:
            promise = float(np.sum(along**2 / (curvatures + LEAST_DAMPING)) / 2)
        move = np.zeros_like(step)
        move[moving] = scale * (axes @ (along / (curvatures + damping)))
        limit = np.where(move > 0, above, below)
        reach = np.where(move != 0, (limit - step) / move, np.inf)
        first = reach.argmin()
        if reach[first] >= 1:
            return floats(step + move), promise
        # Go as far as the first bound, hold that parameter there, and solve for the others.
        step += reach[first] * move
        step[first], moving[first] = limit[first], False
    return step, promise or 0.0
