"""Life annuities beside pyliferisk, open-riskpy and bare NumPy, and the time to a first value."""

import subprocess
import sys
from collections.abc import Callable, Iterator

import numpy as np
import pyliferisk
from riskpy import life as riskpy

import udfs
from benchmarks.harness import Ratio, compare
from xladdin.core.life import values
from xladdin.core.life.laws import SULT


def measure() -> Iterator[Ratio]:
    rng = np.random.default_rng(1)
    ages, terms = rng.integers(20, 91, 100_000), rng.integers(1, 31, 100_000)
    rates = rng.uniform(0, 0.06, 20_000)

    per_mille = [SULT.first_age, *(1000 * SULT.closed_qx)]
    commuted, cases = pyliferisk.Actuarial(nt=per_mille, i=0.03), np.c_[ages, terms].tolist()
    yield _same_values(
        "100,000 temporary annuities at one rate",
        lambda: values.annuity(SULT, ages, 0.03, terms),
        "pyliferisk",
        lambda: [pyliferisk.aaxn(commuted, age, term) for age, term in cases],
        at_most=1 / 5,
    )

    table = riskpy.LifeTable(SULT.closed_qx.tolist(), SULT.first_age)
    pairs = list(zip(ages[:2000].tolist(), rates[:2000].tolist(), strict=True))
    yield _same_values(
        "2,000 annuities with a rate each",
        lambda: values.annuity(SULT, ages[:2000], rates[:2000]),
        "open-riskpy",
        lambda: [riskpy.whole_life_annuity_due(table, age, rate) for age, rate in pairs],
        at_most=1 / 10,
    )

    age_cells, rate_cells = ages[:20_000, None].tolist(), rates[:, None].tolist()
    yield _same_values(
        "20,000 annuities with a rate each through `XA_ANNUITY`",
        lambda: udfs.XA_ANNUITY("SULT", age_cells, rate_cells),
        "bare NumPy on the same lists",
        lambda: _bare_numpy(age_cells, rate_cells),
        at_most=2,
    )

    yield compare(
        "`import udfs` and a first annuity",
        lambda: _python("import udfs; udfs.XA_ANNUITY('SULT', 65, 0.05)"),
        "`import xlwings`",
        lambda: _python("import xlwings"),
        at_most=1.3,
    )


def _same_values(
    work: str,
    ours: Callable[[], object],
    baseline: str,
    theirs: Callable[[], object],
    at_most: float,
) -> Ratio:
    np.testing.assert_allclose(np.array(ours()), np.array(theirs()), rtol=1e-9)
    return compare(work, ours, baseline, theirs, at_most, repeats=15)


def _bare_numpy(ages: list[list[int]], rates: list[list[float]]) -> list[list[float]]:
    """The backward recursion a(x) = 1 + v p(x) a(x + 1), with no checks."""
    row, v = np.array(ages)[:, 0] - SULT.first_age, 1 / (1 + np.array(rates)[:, 0])
    survival, value = np.append(1 - SULT.closed_qx, np.zeros(len(SULT.qx))), np.zeros(len(row))
    for year in reversed(range(len(SULT.qx) - row.min())):
        value = 1 + v * survival[row + year] * value
    return value[:, None].tolist()


def _python(script: str) -> None:
    subprocess.run([sys.executable, "-c", script], check=True)
