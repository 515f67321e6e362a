"""Array types, and the few array operations that every family needs."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def mean_decay(rate: ArrayLike) -> Floats:
    """(1 - exp(-rate)) / rate, the mean of exp(-rate t) over 0 < t < 1; exact at and near zero."""
    rate = floats(rate)
    return floats(np.divide(-np.expm1(-rate), rate, out=np.ones_like(rate), where=rate != 0))


def apportion(shares: Floats, total: int) -> Ints:
    """Whole numbers that add up to `total`, as `shares` do: the largest remainders round up."""
    whole = np.floor(shares).astype(np.int64)
    whole[np.argsort(floats(whole - shares), kind="stable")[: total - whole.sum()]] += 1
    return whole
