"""The basis, and what it means for a life."""

import numpy as np

from xladdin.core.arrays import floats
from xladdin.core.care import occupancy
from xladdin.report.model import DECIMAL, FACTOR, PERCENT, PRECISE, WHOLE, Chart, Column, Table
from xladdin.studies.ltc_pricing.inputs import Inputs
from xladdin.studies.ltc_pricing.reserves import DURATION, chart_durations

ENTRY_AGES_SHOWN = 4


def tables(inputs: Inputs) -> list[Table]:
    return [_by_age(inputs), _in_care(inputs)]


def _by_age(inputs: Inputs) -> Table:
    basis = inputs.basis
    # Prevalence has no meaning at an age that nobody reaches.
    ages = basis.ages[floats(basis.active_cumulative(basis.ages)) < 500]
    columns = {
        "Incidence": (basis.incidence_at(ages), PRECISE),
        "Active mortality": (basis.mortality_at(ages), PRECISE),
        "Prevalence": (occupancy.prevalence(basis, ages), PERCENT),
        "Chance of ever needing care": (occupancy.insurance(basis, ages, 0.0, "entry"), PERCENT),
        "Expected years active": (occupancy.annuity(basis, ages, 0.0, "active"), DECIMAL),
        "Expected years in care": (occupancy.annuity(basis, ages, 0.0, "care"), DECIMAL),
    }
    return Table(
        "Lives by age",
        "Intensities, prevalence and expectancies",
        [
            Column("Age", ages, WHOLE),
            *(Column(header, floats(values), shown) for header, (values, shown) in columns.items()),
        ],
        f"Prevalence is among lives all active at {basis.first_age}. The rest is if active.",
        [
            Chart("Intensities of an active life", "Age", list(columns)[:2], "Intensity a year"),
            Chart("Prevalence of care", "Age", ["Prevalence"], "Share of the living"),
        ],
    )


def _in_care(inputs: Inputs) -> Table:
    basis = inputs.basis
    durations = chart_durations()
    ages = np.unique(
        np.linspace(basis.first_age, basis.last_age, ENTRY_AGES_SHOWN + 2)[1:-1].round()
    )
    columns = [
        Column(f"Entry at {age:g}", floats(basis.care_mortality_at(age, durations)), FACTOR)
        for age in ages
    ]
    series = [column.header for column in columns]
    return Table(
        "Mortality in care",
        "Mortality in care by time since entry",
        [Column(DURATION, durations, DECIMAL), *columns],
        charts=[Chart("Mortality in care", DURATION, series, "Intensity a year")],
    )
