"""What the two kinds of care basis have in common."""

import numpy as np

from xladdin.core.arrays import floats
from xladdin.core.care.model import CareModel
from xladdin.core.care.scalars import INSTANT, Values, everywhere, whole
from xladdin.core.care.table import CareTable
from xladdin.errors import InputError

Basis = CareTable | CareModel


def horizon(basis: Basis, entry_age: Values) -> Values:
    """How long a life that enters care is followed: omega less its age last birthday."""
    years = basis.end_age - basis.first_age
    return years - 1.0 * whole(entry_age - basis.first_age, years - 1)  # type: ignore[no-any-return]


def require_covered(basis: Basis, age: Values, where: str = "age", what: str = "age") -> None:
    inside = (age >= basis.first_age - INSTANT) & (age < basis.end_age - INSTANT)
    if not everywhere(inside):
        raise InputError(
            f"{what} {floats(age)[~np.asarray(inside)][0]:g} is outside the basis, "
            f"which runs from age {basis.first_age} to under {basis.end_age}",
            where,
        )
