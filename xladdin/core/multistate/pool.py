"""A pooled annuity at its start: its members, what they pay in, and the models it runs on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from xladdin.core.arrays import Floats, Ints, floats
from xladdin.core.interest import SpotCurve
from xladdin.core.multistate.cohort import Cohort
from xladdin.core.multistate.experience import Experience, Returns
from xladdin.core.multistate.model import Model
from xladdin.errors import InputError, NumericError

MOST_MEMBERS = 100_000_000
_WORST_CONDITION = 1e6


@dataclass(frozen=True, eq=False)
class Pool:
    """A closed pool of one cohort. It has only the states that its members can reach.

    `discount` and `annuities` are the pricing basis's v(t) and A(t), for each of its ages.
    """

    age: int
    states: tuple[str, ...]
    members: Ints
    benefits: Floats
    discount: Floats
    annuities: Floats
    experience: Experience
    returns: Returns

    @classmethod
    def of(
        cls,
        members: ArrayLike,
        benefits: ArrayLike,
        pricing: Cohort,
        interest: float | SpotCurve,
        experience_model: Model | None = None,
        returns: Returns | None = None,
    ) -> Self:
        """Experience follows the pricing model, and returns its interest, unless they are given."""
        members, actual = np.asarray(members, dtype=np.int64), experience_model or pricing.model
        _require_members(members)
        _require_alike(pricing, actual)
        either = np.linalg.matrix_power(pricing.model.reachable | actual.reachable, len(members))
        kept = np.flatnonzero(either[:-1, :-1][members > 0].any(axis=0))
        pool = cls(
            age=pricing.age,
            states=tuple(pricing.model.states[state] for state in kept),
            members=members[kept],
            benefits=floats(benefits)[kept],
            discount=pricing.discount_factors(interest),
            annuities=pricing.annuities(interest)[:, kept[:, None], kept],
            experience=_experience(pricing, experience_model, kept),
            returns=returns or Returns(),
        )
        _require_benefits(pool.states, pool.benefits)
        if not np.linalg.cond(pool.annuities).max() < _WORST_CONDITION:
            raise NumericError(
                "at this rate the annuity matrix has no reliable inverse", "interest"
            )
        return pool

    @property
    def ages(self) -> Ints:
        return self.age + np.arange(len(self.annuities))

    @property
    def premiums(self) -> Floats:
        """f(0) = A(0) B(0), what a member in each state pays in."""
        return floats(self.annuities[0] @ self.benefits)

    @property
    def fund(self) -> float:
        return float(self.members @ self.premiums)

    def resized(self, size: int) -> Self:
        """The pool of `size` members in the same proportions, by largest remainders."""
        whole, remainder = np.divmod(self.members * size, self.members.sum())
        whole[np.argsort(-remainder, kind="stable")[: size - whole.sum()]] += 1
        _require_members(whole, "pool_sizes")
        return replace(self, members=whole)


def _experience(pricing: Cohort, model: Model | None, states: Ints) -> Experience:
    if model is None:
        return Experience.of(pricing, states)
    try:
        return Experience.of(replace(pricing, model=model), states)
    except InputError as error:
        raise InputError(error.problems[0].message, "experience_model") from None


def _require_members(members: Ints, where: str = "members") -> None:
    if not 1 <= members.sum() <= MOST_MEMBERS:
        raise InputError(
            f"the pool has {members.sum():,} members; from 1 to {MOST_MEMBERS:,} are wanted", where
        )


def _require_benefits(states: tuple[str, ...], benefits: Floats) -> None:
    for state, benefit in zip(states, benefits, strict=True):
        if not benefit > 0:
            raise InputError(
                f"members can be {state}, so that state needs a benefit above 0, "
                "even if its count is 0",
                "members",
            )


def _require_alike(pricing: Cohort, theirs: Model) -> None:
    ours = pricing.model
    if [s.casefold() for s in theirs.states] != [s.casefold() for s in ours.states]:
        raise InputError(
            f"its states are {', '.join(theirs.states)}; those of the pricing model are wanted, "
            f"in the same order: {', '.join(ours.states)}",
            "experience_model",
        )
    if theirs.first_age > pricing.age or theirs.last_age < ours.last_age:
        raise InputError(
            f"it runs from age {theirs.first_age} to {theirs.last_age}; "
            f"the pool needs ages {pricing.age} to {ours.last_age}",
            "experience_model",
        )
