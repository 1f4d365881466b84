"""Prints what ppi-python and statsmodels make of some fixed scores from a judge and from experts.

libs/statistics/src/judged.spec.ts builds the same scores and expects the same figures.
docs/statistics.md says how to run this.
"""

import json

import numpy as np
import statsmodels.api as sm
from ppi_py import ppi_mean_ci, ppi_mean_pointestimate
from scipy import stats


def answers(seed, units, most):
    """Rows of unit, judge's score, expert's score, and whether the expert was asked."""

    def below(limit):
        nonlocal seed
        seed = seed * 48271 % 2147483647
        return seed % limit

    rows = []
    for unit in range(units):
        own = 1 + below(3)
        for _ in range(1 + below(most)):
            expert = own + below(3)
            rows.append((unit, min(5, expert + below(3) // 2), expert, below(8) == 0))
    unit, judge, expert, asked = np.array(rows).T
    return unit, judge.astype(float), expert.astype(float), asked == 1


def of_ppi():
    """One answer a unit. With lam=1 this is the estimator of the paper, without power tuning."""
    _, judge, expert, asked = answers(1, 2000, 1)
    given = expert[asked], judge[asked], judge
    low, high = ppi_mean_ci(*given, alpha=0.05, lam=1)
    return {
        "mean": ppi_mean_pointestimate(*given, lam=1).item(),
        "error": ((high - low) / 2 / stats.norm.ppf(0.975)).item(),
    }


def of_clusters():
    """Several answers a unit: both means as one regression, with errors clustered by unit."""
    unit, judge, expert, asked = answers(2, 700, 5)
    values = np.concatenate([judge, (expert - judge)[asked]])
    is_correction = np.arange(len(values)) >= len(judge)
    fit = sm.OLS(values, np.column_stack([~is_correction, is_correction]).astype(float)).fit(
        cov_type="cluster",
        cov_kwds={"groups": np.concatenate([unit, unit[asked]]), "use_correction": False},
    )
    (of_judge, covariance), (_, of_correction) = fit.cov_params()
    return {
        "mean": fit.params.sum(),
        "ofJudge": of_judge,
        "ofCorrection": of_correction,
        "covariance": covariance,
    }


print(json.dumps({"ppi": of_ppi(), "clustered": of_clusters()}, indent=2))
