"""A pooled annuity at its start: its members, what they pay in, and the models it runs on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from xladdin.core.arrays import Floats, Ints, floats
from xladdin.core.multistate.cohort import Cohort
from xladdin.core.multistate.experience import Experience, Returns
from xladdin.errors import InputError, NumericError

MOST_MEMBERS = 100_000_000
_WORST_CONDITION = 1e6


@dataclass(frozen=True, eq=False)
class Pool:
    """A closed pool of one cohort. It has only the states that its members can reach.

    `annuities` is A(t) on the pricing model, for each of its ages.
    """

    age: int
    states: tuple[str, ...]
    members: Ints
    benefits: Floats
    annuities: Floats
    experience: Experience
    returns: Returns

    @classmethod
    def of(
        cls,
        members: ArrayLike,
        benefits: ArrayLike,
        pricing: Cohort,
        discount: ArrayLike,
        experience: Cohort | None = None,
        returns: Returns | None = None,
    ) -> Self:
        """Experience follows the pricing model, and returns its interest, unless they are given."""
        members, benefits = np.asarray(members, dtype=np.int64), floats(benefits)
        experience = experience or pricing
        _require_members(members)
        _require_alike(pricing, experience)
        annuities = pricing.annuities(discount)
        reachable = pricing.model.reachable | experience.model.reachable
        reachable = np.linalg.matrix_power(reachable, len(members))[:-1, :-1]
        kept = np.flatnonzero(reachable[members > 0].any(axis=0))
        states = tuple(pricing.model.states[state] for state in kept)
        _require_benefits(states, benefits[kept])
        annuities = annuities[:, kept][:, :, kept]
        if not np.linalg.cond(annuities).max() < _WORST_CONDITION:
            raise NumericError(
                "at this interest the annuity matrix has no reliable inverse", "interest"
            )
        returns = returns or Returns(np.broadcast_to(1 / floats(discount) - 1, len(annuities)))
        return cls(
            pricing.age,
            states,
            members[kept],
            benefits[kept],
            annuities,
            Experience.of(experience, kept),
            returns,
        )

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


def _require_alike(pricing: Cohort, experience: Cohort) -> None:
    ours, theirs = pricing.model, experience.model
    if [s.casefold() for s in theirs.states] != [s.casefold() for s in ours.states]:
        raise InputError(
            f"its states are {', '.join(theirs.states)}; those of the pricing model are wanted, "
            f"in the same order: {', '.join(ours.states)}",
            "experience_model",
        )
    if theirs.last_age < ours.last_age:
        raise InputError(
            f"it ends at age {theirs.last_age}, and the pricing model at {ours.last_age}; "
            "it must go at least as far",
            "experience_model",
        )
