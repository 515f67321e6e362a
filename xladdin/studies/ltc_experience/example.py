"""The template's illustrative records and reference table."""

from functools import cache

import numpy as np

from xladdin.core.care.illustrative import illustrative_model
from xladdin.core.care.occupancy import probability
from xladdin.core.experience.portfolio import Portfolio
from xladdin.core.experience.simulator import illustrative_portfolio
from xladdin.inputs.cells import Rows
from xladdin.inputs.experience import DATED, record_rows

SUBSCRIBERS = {"M": 1_400, "F": 1_600}


def _portfolios() -> dict[str, Portfolio]:
    return {sex: illustrative_portfolio(n, female=sex == "F") for sex, n in SUBSCRIBERS.items()}


def contributors() -> Rows:
    rows = (record_rows(each.contributors, sex) for sex, each in _portfolios().items())
    return [("sex", *DATED), *(row for part in rows for row in part)]


def annuitants() -> Rows:
    rows = (record_rows(each.annuitants, sex) for sex, each in _portfolios().items())
    return [("sex", *DATED), *(row for part in rows for row in part)]


@cache
def reference_table(female: bool = False) -> Rows:
    """The mortality of all lives together under the model that the records come from."""
    model = illustrative_model(female)
    years = np.arange(len(model.ages) + 1.0)
    alive = np.asarray(probability(model, float(model.first_age), years, "alive"))
    rates = np.append(np.round(1 - alive[1:] / alive[:-1], 6), 1)
    return [("age", "qx"), *enumerate(rates.tolist(), model.first_age)]
