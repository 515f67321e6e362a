import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.support.tontine import conditional_mean_by_convolution, every_outcome
from xladdin.core.arrays import apportion
from xladdin.core.tontine.sharing import Rule, Stakes, share_losses, share_total
from xladdin.errors import InputError

MEAN = Rule.CONDITIONAL_MEAN
CHANCES = st.sampled_from([0, 1, 0.5, 1e-9]) | st.floats(0.001, 0.999)


def pools(amounts):
    members = st.lists(st.tuples(amounts, CHANCES), min_size=1, max_size=6)
    return members.map(lambda rows: Stakes(*np.array(rows, dtype=float).T))


def test_linear_and_regression_by_hand():
    assert share_total([100, 200], [0.1, 0.2], 200) == approx([40, 160])
    # The variances are 900 and 6,400, and the total is 150 over its mean.
    regression = share_total([100, 200], [0.1, 0.2], 200, Rule.REGRESSION)
    assert regression == approx([10 + 150 * 9 / 73, 40 + 150 * 64 / 73])


@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_shares_scale_with_the_amounts(rule, size):
    shares = share_total([size, 2 * size], [0.1, 0.2], 2 * size, rule)
    assert shares / size == approx(share_total([1, 2], [0.1, 0.2], 2, rule))


def test_one_probability_serves_for_all():
    assert share_total([100, 300], 0.1, 100) == approx([25, 75])


def test_a_negative_regression_share_is_not_clipped():
    assert share_total([100, 200], [0.1, 0.2], 0, Rule.REGRESSION)[1] == approx(40 - 50 * 64 / 73)


@pytest.mark.parametrize("rule", Rule)
@given(pools(st.integers(-9000, 9000).map(lambda n: n / 97)), st.sampled_from([0.7, 25, 1000]))
def test_every_rule_is_fair_and_adds_up_at_any_unit(rule, stakes, unit):
    lost, chances = every_outcome(stakes.probabilities)
    shares = share_losses(stakes, np.ones_like(lost), lost, rule, unit).each
    assert shares.sum(0) == approx(stakes.amounts @ lost, abs=1e-7)
    assert shares @ chances == approx(stakes.means, abs=1e-9)


@given(pools(st.integers(-12, 12)))
def test_the_conditional_mean_is_that_of_the_outcomes(stakes):
    lost, chances = every_outcome(stakes.probabilities)
    totals = stakes.amounts @ lost
    for total in np.unique(totals):
        weights = chances * (totals == total)
        expected = stakes.amounts * (lost @ weights) / weights.sum()
        shares = share_total(stakes.amounts, stakes.probabilities, total, MEAN)
        assert shares == approx(expected, abs=1e-9)


def test_groups_share_as_their_members_would():
    stakes = Stakes(np.array([3.0, 7, 2]), np.array([0.1, 0.4, 0.02]))
    counts, lost = np.array([[300, 5], [40, 0], [9, 2]]), np.array([[290, 1], [2, 0], [1, 1]])
    shares = share_losses(stakes, counts, lost, MEAN).each
    for pool in range(2):
        amounts = np.repeat([3, 7, 2], counts[:, pool])
        chances = np.repeat(stakes.probabilities, counts[:, pool])
        total = int(stakes.amounts @ lost[:, pool])
        expected = conditional_mean_by_convolution(amounts, chances, total, [0, len(amounts) - 1])
        assert shares[[0, 2], pool] == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("members", "largest", "of_mean"),
    [(10_000, 20, 0.005), (10_000, 12, 1), (10_000, 5, 4), (1_500, 30, 15), (3_000, 900, 0.2)],
)
def test_the_conditional_mean_far_into_both_tails(members, largest, of_mean):
    random = np.random.default_rng(1)
    amounts = random.integers(1, largest + 1, members)
    chances = np.exp(random.uniform(np.log(0.002), np.log(0.3), members))
    total = int(of_mean * amounts @ chances)
    some = [0, int(amounts.argmax()), int(chances.argmin()), int(chances.argmax())]
    expected = conditional_mean_by_convolution(amounts, chances, total, some)
    assert share_total(amounts, chances, total, MEAN)[some] == approx(expected, rel=1e-9)


def test_the_conditional_mean_where_many_chances_are_near_a_half():
    random = np.random.default_rng(1)
    amounts, chances = random.integers(1, 300, 120), random.uniform(0.3, 0.7, 120)
    total, some = int(amounts @ chances), [0, 1, int(np.abs(chances - 0.47).argmin())]
    expected = conditional_mean_by_convolution(amounts, chances, total, some)
    assert share_total(amounts, chances, total, MEAN)[some] == approx(expected, rel=1e-11)


@pytest.mark.parametrize("total", [2_000, 3_001, 3_500])
def test_a_member_who_dwarfs_the_rest(total):
    amounts = np.append(3_000, np.tile([1, 2, 3], 600))
    chances = np.append(0.02, np.linspace(0.01, 0.1, 1_800))
    expected = conditional_mean_by_convolution(amounts, chances, total, [0, 1, 1_800])
    shares = share_total(amounts, chances, total, MEAN)
    assert shares[[0, 1, 1_800]] == approx(expected, rel=1e-8, abs=1e-12)


def test_amounts_in_cents_still_tell_who_died():
    amounts = [123_456.78, 234_567.89, 345_678.91, 45_678.12]
    shares = share_total(amounts, [0.1, 0.2, 0.3, 0.4], amounts[0] + amounts[2], MEAN)
    assert shares == approx([amounts[0], 0, amounts[2], 0], abs=1e-6)


def test_rounding_hardly_moves_the_shares_of_a_large_pool():
    random = np.random.default_rng(2)
    amounts, chances = random.uniform(1e4, 5e5, 10_000), random.uniform(0.005, 0.1, 10_000)
    total = 1.5 * amounts @ chances
    shares = share_total(amounts, chances, total, MEAN)
    assert shares.sum() == approx(total, rel=1e-13)
    assert shares == approx(share_total(amounts, chances, total, MEAN, unit=100), rel=1e-3)


def test_linear_weights_that_cancel_give_way_to_regression():
    stakes = Stakes(np.array([10.0, -5.01]), np.array([0.1, 0.2]))
    shares = share_losses(
        stakes, np.array([[1, 3], [1, 1]]), np.array([[1, 1], [0, 0]]), Rule.LINEAR
    )
    assert shares.cancelled == 1
    regression = share_total(stakes.amounts, stakes.probabilities, 10, Rule.REGRESSION)
    assert shares.each[:, 0] == approx(regression)
    assert shares.each[:, 1] == approx(stakes.means * 10 / 1.998)


@pytest.mark.parametrize(
    ("amounts", "chances", "total", "rule", "message"),
    [
        ([], [], 0, Rule.LINEAR, "empty"),
        ([1, 2, 3], [0.1] * 2, 1, Rule.LINEAR, "3 amounts and 2 prob"),
        ([1, 2], [0.1, 0.1], 4, Rule.LINEAR, "from 0 to 3"),
        ([1, 2], [1, 0], 2, Rule.REGRESSION, "from 1 to 1"),
        ([2, 4, 10], [0.1] * 3, 8, MEAN, "no group"),
        ([2, 4, 10], [0.1] * 3, 5, MEAN, "no group"),
        ([1000.01, 2000.07, 5000.3], [0.1] * 3, 4000, MEAN, "no group"),
    ],
)
def test_totals_that_cannot_occur(amounts, chances, total, rule, message):
    with pytest.raises(InputError, match=message):
        share_total(amounts, chances, total, rule)


def test_too_fine_a_unit_is_refused():
    with pytest.raises(InputError, match="larger unit"):
        share_total([1e6, 2e6, 3e6], [0.1] * 3, 3e6, MEAN, unit=0.01)


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=30))
def test_apportioned_shares_add_up_and_stay_within_one(shares):
    shares = np.array(shares)
    shares[0] += round(shares.sum()) - shares.sum()
    whole = apportion(shares, round(shares.sum()))
    assert whole.sum() == round(shares.sum())
    assert np.abs(whole - shares).max() < 1


@pytest.mark.parametrize("seed", range(4))
def test_an_unlikely_year_in_a_small_pool_of_odd_amounts(seed):
    random = np.random.default_rng(seed)
    amounts, chances = random.integers(1, 9_000, 14), np.exp(random.uniform(-12, -1, 14))
    total = amounts[chances.argsort()[:4]].sum()
    lost, weights = every_outcome(chances)
    weights = weights * (amounts @ lost == total)
    expected = amounts * (lost @ weights) / weights.sum()
    assert share_total(amounts, chances, total, MEAN) == approx(expected, abs=1e-6)


@given(pools(st.floats(-1e6, 1e6).map(lambda x: round(x, 3))), st.integers(0, 63), st.booleans())
def test_a_total_that_did_occur_is_never_refused(stakes, outcome, coarse):
    lost, _ = every_outcome(stakes.probabilities)
    total = stakes.amounts @ lost[:, outcome % lost.shape[1]]
    shares = share_total(stakes.amounts, stakes.probabilities, total, MEAN, 1e4 if coarse else None)
    assert shares.sum() == approx(total, abs=1e-6)
