from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.experience import real_portfolio, simulated
from xladdin.core.experience import exposure
from xladdin.core.experience.exposure import Experience
from xladdin.core.experience.stays import DAYS_A_YEAR, Cause, Stays

EXPECTED = pd.read_csv(Path(__file__).with_name("expected_exposures.csv"))
AGES = np.arange(20.0, 111)


def transitions(portfolio):
    return {
        "incidence": (portfolio.active, Cause.CARE),
        "mortality": (portfolio.active, Cause.DEATH),
        "care": (portfolio.in_care, Cause.DEATH),
    }


@pytest.mark.parametrize("name", ["paquid", "mgus2"])
def test_exposures_and_events_equal_those_of_r_survival(data, name):
    for transition, (stays, cause) in transitions(real_portfolio(data, name)).items():
        theirs = EXPECTED[EXPECTED.set == f"{name}_{transition}"].set_index("age")
        ours = exposure.by_age(stays, cause, AGES)
        rows = theirs.index - 20
        np.testing.assert_allclose(ours.exposure[rows], theirs.exposure, rtol=0, atol=1e-9)
        assert ours.events[rows].tolist() == theirs.events.tolist()
        assert ours.exposure.sum() == pytest.approx(theirs.exposure.sum(), abs=1e-8)
        assert ours.events.sum() == stays.ended_by(cause).sum()


def test_constant_rates_of_mgus2_count_the_stays_of_no_length(data):
    theirs = pd.read_csv(data / "care/ref_mgus2_constant_rates.csv")
    portfolio = real_portfolio(data, "mgus2")
    assert np.sum(portfolio.in_care.end == portfolio.in_care.start) == 9
    rates = [exposure.by_age(*t, AGES[[0, -1]]).rate[0] for t in transitions(portfolio).values()]
    np.testing.assert_allclose(rates, theirs.rate, rtol=1e-12)


def test_intervals_equal_those_of_poisson_test_in_r():
    lower, upper = Experience(np.array([0.0, 10]), np.array([2.0, 2])).interval(0.95)
    np.testing.assert_allclose(lower, [0, 2.397694], rtol=1e-6)
    np.testing.assert_allclose(upper, [1.844440, 9.195178], rtol=1e-6)


quarters = st.integers(0, 40).map(lambda n: n / 4)


@given(st.lists(st.tuples(quarters, quarters), min_size=1, max_size=20))
def test_exposure_is_each_stay_s_overlap_with_each_band(pairs):
    start, length = np.array(pairs).T
    end, event, edges = start + length, np.ones(len(start), bool), np.array([2, 2.5, 5, 12])
    overlap = np.minimum(end[:, None], edges[1:]) - np.maximum(start[:, None], edges[:-1])
    found = exposure.in_bands(start, end, event, edges)
    np.testing.assert_allclose(found.exposure, overlap.clip(0).sum(axis=0), atol=1e-12)
    whole = exposure.in_bands(start, end, event, exposure.edges_around(start, end))
    assert (whole.events.sum(), whole.exposure.sum()) == (len(start), length.sum())


def test_durations_run_from_entry_into_care_and_not_from_a_delayed_entry():
    stays = Stays(*np.array([[72.0], [73.5], [75.25]]), np.array([1]), np.array([np.nan]))
    grid = exposure.by_duration(stays, np.array([65.0, 70, 75]), range(4))
    assert grid.exposure.tolist() == [[0, 0, 0, 0], [0, 0.5, 1, 0.25]]
    assert grid.events.tolist() == [[0, 0, 0, 0], [0, 0, 0, 1]]


def test_calendar_years_hold_the_deaths_of_their_dates():
    stays = simulated("female", 20_000).in_care
    years = exposure.calendar_years(stays)
    grid = exposure.by_year(stays, Cause.DEATH, AGES, years)
    days = np.round(stays.birth + stays.end * DAYS_A_YEAR).astype(int)[stays.cause == 1]
    dated = pd.to_datetime(days, unit="D").year
    assert years == range(1994, 2014)
    assert grid.events.sum(axis=0).tolist() == [np.sum(dated == year) for year in years]
    whole = exposure.by_age(stays, Cause.DEATH, AGES)
    np.testing.assert_allclose(grid.exposure.sum(axis=1), whole.exposure, atol=1e-8)


def test_bands_of_duration_share_out_every_stay():
    stays = simulated("female", 20_000).in_care
    parts = [exposure.within_durations(stays, *band) for band in [(0, 1), (1, 4), (4, np.inf)]]
    assert sum(part.years for part in parts) == pytest.approx(stays.years)
    assert sum(part.cause.sum() for part in parts) == stays.cause.sum()
