"""Prints some synthetic paired differences, and what SciPy and statsmodels make of them.

libs/statistics/src/paired.spec.ts expects the same figures.
docs/statistics.md says how to run this.
"""

import json

import numpy as np
from scipy import stats
from statsmodels.stats.contingency_tables import mcnemar
from statsmodels.stats.multitest import multipletests

random = np.random.default_rng(17)


def interval(values):
    return list(stats.ttest_1samp(values, 0).confidence_interval())


def paired(differences, count):
    largest = np.abs(differences).max()
    padded = [*differences, largest, -largest, *[0] * (count - len(differences))]
    return {"count": count, "ci": interval(padded)}


def binary(better, worse, count):
    table = [[0, better], [worse, 0]]
    return {
        "better": better,
        "worse": worse,
        "pValue": mcnemar(table, exact=better + worse <= 300).pvalue,
        "binomial": stats.binomtest(worse, better + worse).pvalue,
        **paired([1] * better + [-1] * worse, count),
    }


def graded(differences, count):
    """Every pattern of signs for up to 17 differences, and 200,000 random ones for more."""
    differences = np.round(differences, 4)
    test = stats.permutation_test(
        (differences,), np.sum, permutation_type="samples", n_resamples=200_000, batch=10_000, rng=1
    )
    return {
        "differences": " ".join(map(str, differences)),
        "pValue": test.pvalue,
        **paired(differences, count),
    }


def share(hits, count):
    ci = stats.binomtest(hits, count).proportion_ci(method="wilson")
    return {"count": count, "mean": hits / count, "ci": list(ci)}


values = random.lognormal(5, 1, 12)
p_values = [0.04, 0.001, 0.3, 0.02, 0.02, 0.9]
figures = {
    "binary": [
        binary(*case)
        for case in [(0, 1, 50), (0, 6, 6), (2, 11, 200), (7, 7, 40), (160, 125, 900), (480, 560, 9000)]
    ],
    "graded": [
        graded(random.normal(-0.2, 0.3, 5), 5),
        graded(random.normal(-0.2, 0.3, 14), 60),
        graded(random.lognormal(4, 1.5, 16) - random.lognormal(3, 1.5, 16), 16),
        graded(random.normal(-0.07, 0.3, 90), 400),
        graded(random.normal(0.03, 0.3, 320), 400),
    ],
    "shares": [share(0, 5), share(3, 10), share(200, 200)],
    "mean": {"count": 12, "mean": values.mean(), "variance": values.var(ddof=1), "ci": interval(values)},
    "holm": {"given": p_values, "adjusted": list(multipletests(p_values, method="holm")[1])},
}
print(json.dumps(figures))
