"""Small bases for the tontine tests, and answers by brute force."""

import csv
from itertools import product

import numpy as np

from xladdin.core.care.table import CareTable

LOG_OF_0 = -1e9


def care_table_from(path):
    header, *rows = csv.reader(path.read_text().splitlines())
    cells = np.array(rows, dtype=float)
    bands = tuple(map(float, header[3:]))
    return CareTable(int(cells[0, 0]), cells[:, 1], cells[:, 2], bands, cells[:, 3:])


def short_care_table(seed=0, ages=5):
    """A random basis from age 90, with mortality in care that depends on duration."""
    random = np.random.default_rng(seed)
    return CareTable(
        90,
        random.uniform(0.05, 0.4, ages),
        random.uniform(0.05, 0.4, ages),
        (0.0, 0.5, 2.0),
        random.uniform(0.2, 1.5, (ages, 3)),
    )


def every_outcome(probabilities):
    """Who lost in each outcome (members by outcomes), and the outcomes' probabilities."""
    lost = np.array(list(product((0, 1), repeat=len(probabilities)))).T
    p = np.asarray(probabilities)[:, None]
    chances = np.where(lost, p, 1 - p).prod(0)
    return lost[:, chances > 0], chances[chances > 0]


def log_of_sum(left, right):
    """np.logaddexp of finite logarithms, several times as fast."""
    return np.maximum(left, right) + np.log(1 + np.exp(-np.minimum(np.abs(left - right), 50)))


def conditional_mean_by_convolution(amounts, probabilities, total, members):
    """Shares of some members, from sums of positive terms in logarithms: slow, and exact."""

    def joined(logs, group):
        for amount, p in zip(amounts[group], probabilities[group], strict=True):
            stay = logs + np.log1p(-p)
            stay[amount:] = log_of_sum(stay[amount:], logs[:-amount] + np.log(p))
            logs = stay
        return logs

    nobody = np.append(0.0, np.full(total, LOG_OF_0))
    others = joined(nobody, np.setdiff1d(np.arange(len(amounts)), members))
    everyone = joined(others, list(members))[total]
    shares = []
    for member in members:
        rest = joined(others, [other for other in members if other != member])
        left = total - amounts[member]
        log_chance = np.log(probabilities[member]) + rest[left] - everyone if left >= 0 else -np.inf
        shares.append(amounts[member] * np.exp(log_chance))
    return np.array(shares)
