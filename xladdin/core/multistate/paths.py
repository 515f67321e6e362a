"""The recursion of Kabuche et al. (2022) for a pool's benefits, along many paths at once."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from xladdin.core.arrays import Floats, Ints, floats
from xladdin.core.multistate.pool import Pool
from xladdin.core.simulation import Chunk

_MOVES, _LATENT, _RETURNS = range(3)


class Rule(IntEnum):
    """How a year's benefits were set."""

    MATRIX = 0
    EMPTIED = 1  # by a common factor, because the realised shares have no inverse
    NEGATIVE = 2  # by a common factor, because the recursion gave a benefit of 0 or less
    ENDED = 3  # not at all: nobody is left


@dataclass(frozen=True, eq=False)
class Paths:
    """Each array runs by year, then path, then state. Benefits are 0 once the pool has ended.

    `growth` is 1 + R over the year, `rules` tells how the year's benefits were set, and
    `first_moves` counts the moves between living states on the first path.
    """

    members: Ints
    benefits: Floats
    growth: Floats
    rules: Ints
    first_moves: Ints


def share(moves: Ints, carried: Floats, benefits: Floats, annuities: Floats) -> tuple[Floats, Ints]:
    """Next year's benefits, and the rule that set them, for each path.

    `moves` N counts the survivors by old and new state, and `carried` is the money L (f - B)(1 + R)
    of each old state. Equation (1) is N f' = carried, with f' = A' B'. Where it has no single
    solution, or a benefit is not positive, last year's `benefits` are all scaled by the one factor
    that makes their value equal to the fund. Either way the money is conserved.
    """
    counts = floats(moves)
    survivors = np.einsum("pij->pj", counts)
    value = np.einsum("pj,pj->p", survivors @ annuities, benefits)
    factor = np.divide(carried.sum(axis=1), value, out=np.zeros_like(value), where=value > 0)
    shared = benefits * factor[:, None]
    rules = np.where(value > 0, Rule.EMPTIED, Rule.ENDED)

    solvable = np.flatnonzero(survivors.all(axis=1))
    # The determinant of whole numbers is a whole number.
    solvable = solvable[np.abs(np.linalg.det(counts[solvable])) > 0.5]
    accounts = np.linalg.solve(counts[solvable], carried[solvable, :, None])[..., 0]
    solved = accounts @ np.linalg.inv(annuities).T
    positive = (solved > 0).all(axis=1)
    shared[solvable[positive]] = solved[positive]
    rules[solvable] = np.where(positive, Rule.MATRIX, Rule.NEGATIVE)
    return shared, rules


def simulate(pool: Pool, chunk: Chunk) -> Paths:
    """Members move by one multinomial draw for each state and year, whatever the pool's size."""
    years, states = len(pool.ages), len(pool.states)
    paths = Paths(
        members=np.zeros((years, chunk.size, states), dtype=np.int64),
        benefits=np.zeros((years, chunk.size, states)),
        growth=pool.returns.growth(chunk.generator(_RETURNS), chunk.size),
        rules=np.full((years, chunk.size), Rule.MATRIX),
        first_moves=np.zeros((years, states, states), dtype=np.int64),
    )
    paths.members[0], paths.benefits[0] = pool.members, pool.benefits
    strayed = pool.experience.walks(chunk.generator(_LATENT), chunk.size)
    generator = chunk.generator(_MOVES)
    rows, columns = np.ix_(pool.kept, np.append(pool.kept, -1))
    for t in range(years - 1):
        members, benefits = paths.members[t], paths.benefits[t]
        probabilities = pool.experience.probabilities(t, strayed[t])[..., rows, columns]
        moves = generator.multinomial(members, probabilities)[..., :-1]
        reserves = benefits @ pool.annuities[t].T - benefits
        carried = members * reserves * paths.growth[t, :, None]
        paths.members[t + 1], paths.first_moves[t] = np.einsum("pij->pj", moves), moves[0]
        paths.benefits[t + 1], paths.rules[t + 1] = share(
            moves, carried, benefits, pool.annuities[t + 1]
        )
    return paths
