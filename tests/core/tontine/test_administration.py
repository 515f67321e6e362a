import numpy as np
import pytest
from pytest import approx

from tests.support.tontine import short_care_table
from xladdin.core.life.table import LifeTable
from xladdin.core.tontine.administration import administer
from xladdin.core.tontine.pool import Rules
from xladdin.core.tontine.scheme import Member, Scheme
from xladdin.core.tontine.sharing import Rule
from xladdin.errors import InputError

LIFE = Scheme({"male": LifeTable(90, np.array([0.25, 0.5, 1]))}, 0.25)


def test_a_year_by_hand():
    plans = [LIFE.plan(Member("male", age)) for age in (90, 90, 91)]
    died = np.array([False, True, False])
    year = administer(plans, np.array([92, 80.01, 40]), died, died & False, 0.25, Rules())
    assert list(year.accrued) == [11_500, 10_001, 5_000]
    # 100.01 is shared as 28.75 : 25.0025 : 25. A payoff of 1 keeps 8/15 of an accrued 92/75.
    assert list(year.mortality_credit) == [3_651, 3_175, 3_175]
    assert list(year.account) == [5_000, 0, 0]
    assert list(year.payment) == [10_151, 3_175, 8_175]


@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("uplift", [None, 1.5, 3])
@pytest.mark.parametrize("members", [1, 12, 3_000])
def test_a_year_adds_up_to_the_cent(rule, uplift, members):
    random = np.random.default_rng(members)
    scheme = Scheme({"male": short_care_table(ages=9)}, 0.02, uplift)
    in_care = random.random(members) < 0.2
    ages = random.integers(92, 98, members)
    plans = [
        scheme.plan(Member("male", int(age), 1 if care else None))
        for age, care in zip(ages, in_care, strict=True)
    ]
    fate = random.random(members)
    died, entered = fate < 0.2, (fate > 0.8) & ~in_care
    accounts = random.uniform(1e3, 1e6, members).round(2)
    year = administer(plans, accounts, died, entered, 0.0317, Rules(rule, rule))
    assert year.payment.sum() + year.account.sum() == year.accrued.sum()
    assert year.mortality_credit.sum() == year.accrued[died].sum()
    assert year.accrued == approx(accounts * 103.17, abs=0.5001)
    assert not year.morbidity_credit[in_care].any()
    assert year.morbidity_credit.any() == bool(uplift and entered.any())


@pytest.mark.parametrize("uplift", [None, 2])
def test_year_after_year_an_account_follows_the_plan_it_began_with(uplift):
    scheme = Scheme({"male": short_care_table(ages=7)}, 0.02, uplift, 0.03, {94: 1.5})
    plan, onset = scheme.plan(Member("male", 90)), 2
    account = np.array([1e6 * plan.premium])
    for t in range(1, 7):
        now = scheme.plan(Member("male", 89 + t, t - 1 - onset if t > onset else None))
        year = administer([now], account, np.array([False]), np.array([t == onset]), 0.02, Rules())
        account = year.account / 100
        assert account == approx(1e6 * plan.account[onset, t], abs=0.03)
        assert year.fixed / 100 == approx(1e6 * plan.fixed[onset, t], abs=0.03)


def test_registers_that_are_refused():
    nobody = np.array([False])
    with pytest.raises(InputError, match="empty"):
        administer([], np.array([]), nobody[:0], nobody[:0], 0, Rules())
    with pytest.raises(InputError, match="to the cent"):
        administer([LIFE.plan(Member("male", 90))], np.array([2e12]), nobody, nobody, 0, Rules())
