"""The expected payments of many policies, by year from the valuation date.

Claims in payment are projected exactly. Active lives are shared between the nearest points of a
monthly grid of age and policy time and carried forward, so that the work hardly grows with their
number. Reserves are summed backwards and use no grid: that the two agree is a check on both.
"""

from functools import partial

import numpy as np

from xladdin.core.arrays import Floats, floats
from xladdin.core.care.basis import horizon
from xladdin.core.care.cohorts import Cohorts
from xladdin.core.care.equivalence import Payment
from xladdin.core.care.policies import Policies
from xladdin.core.care.stay import CareTail
from xladdin.core.care.table import CareTable
from xladdin.core.care.valuation import Valuation

KINDS = ("premiums", "care_annuities", "pensions", "death_benefits", "lump_sums", "refunds")
TOLERANCE = 1e-3  # of the grid, for one policy in its last months of cover; 1e-6 is usual
PREMIUMS, CARE, PENSIONS, DEATHS, LUMP_SUMS, REFUNDS = range(len(KINDS))


def project(value: Valuation, payment: Payment, policies: Policies) -> Floats:
    """The present value of each of `KINDS` by year; at no interest, the payments themselves."""
    flows = np.zeros((len(KINDS), len(value.basis.ages) + 1))
    in_care = policies.in_care
    if in_care.any():
        flows[[CARE, DEATHS]] = _claims_in_payment(value, policies.take(in_care))
    if not in_care.all():
        lives = policies.take(~in_care)
        flows += _benefits(value, lives) + _premiums(value, payment, lives)
    return flows


def _claims_in_payment(value: Valuation, lives: Policies) -> Floats:
    claim, onset = value.claim, lives.time - lives.duration
    entry_ages = lives.entry_age + onset
    weights = lives.units * value.index(lives.time) * value.is_covered(onset)
    at_entry = value.product.left_of(value.product.death_in_care, onset) + 0 * onset
    years_left = horizon(value.basis, entry_ages) - lives.duration
    outstanding = np.zeros((2, len(value.basis.ages) + 2))
    for year in range(int(np.ceil(years_left.max()))):
        left = np.flatnonzero(years_left > year)
        entry, now = entry_ages[left], lives.duration[left]
        kept = weights[left] * claim.stay.followed(entry, now, now + year)
        outstanding[0, year] = np.sum(kept * claim.annuity(entry, now + year))
        outstanding[1, year] = np.sum(kept * claim.death(entry, now + year, at_entry[left]))
    return -np.diff(outstanding)


def _premiums(value: Valuation, payment: Payment, lives: Policies) -> Floats:
    product = value.product
    flows = np.zeros((len(KINDS), len(value.basis.ages) + 1))
    cohorts = Cohorts(value.nominal, lives.entry_age + lives.time, lives.time, lives.premium)
    if payment == "level":
        flows[PREMIUMS] = cohorts.annuity(product.premiums)
    if product.refund_in_waiting:
        paid = product.premiums.paid(cohorts.mid_months) if payment == "level" else 1.0
        waiting = cohorts.share_within(0.0, product.waiting)
        flows[REFUNDS] = cohorts.yearly(cohorts.flow(value.basis.incidence_at, paid * waiting))
    return flows


def _benefits(value: Valuation, lives: Policies) -> Floats:
    product, basis = value.product, value.basis
    flows = np.zeros((len(KINDS), len(basis.ages) + 1))
    units = lives.units * value.index(lives.time)
    cohorts = Cohorts(value.real, lives.entry_age + lives.time, lives.time, units)
    covered = cohorts.share_within(product.waiting, product.insured_period)
    entries = cohorts.flow(basis.incidence_at, covered)
    flows[LUMP_SUMS] = product.entry_lump_sum * cohorts.yearly(entries)
    flows[CARE] = _new_claims(value, cohorts, entries, value.claim.annuity)
    if product.pension:
        flows[PENSIONS] = product.pension * cohorts.annuity(product.pensions)
    if product.death_benefit:
        sums = product.left_of(product.death_benefit, cohorts.mid_months)
        insured = sums * cohorts.share_within(0.0, product.insured_period)
        flows[DEATHS] = cohorts.yearly(cohorts.flow(basis.mortality_at, insured))
    sums_in_care = product.left_of(product.death_in_care, cohorts.mid_months)
    for amount in np.setdiff1d(sums_in_care, 0.0):
        entering = cohorts.flow(basis.incidence_at, covered * (sums_in_care == amount))
        worth = partial(value.claim.death, at_entry=amount)
        flows[DEATHS] += _new_claims(value, cohorts, entering, worth)
    return flows


def _new_claims(value: Valuation, cohorts: Cohorts, entries: Floats, worth: CareTail) -> Floats:
    """The yearly payments to lives that enter care, taken to do so in the middle of a month."""
    basis = value.basis
    months = entries.shape[1]
    width = 12 if isinstance(basis, CareTable) else 3  # the months of age that share a claim value
    entry_ages = basis.first_age + (np.arange(0, months, width)[:, None] + width / 2) / 12
    cells = np.minimum(cohorts.reached, months - 1) // width * months + np.arange(months)
    entering = np.bincount(cells.ravel(), entries.ravel(), len(entry_ages) * months)
    entering = np.pad(entering.reshape(-1, months), ((0, 0), (0, 12)))
    is_used = entering.any(axis=1)
    entering, entry_ages = entering[is_used], entry_ages[is_used]
    durations = (np.arange(months + 12) + 0.5) / 12
    later = value.claim.stay.followed(entry_ages, 0.0, durations) * worth(entry_ages, durations)
    begun = (entering * worth(entry_ages, 0.0)).sum(axis=0).reshape(-1, 12).sum(axis=1)
    outstanding = [
        np.sum(entering[:, :end] * floats(later)[:, :end][:, ::-1])
        for end in range(0, months + 13, 12)
    ]
    return floats(begun - np.diff(outstanding))
