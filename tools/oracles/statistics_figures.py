"""Prints what SciPy, statsmodels and gbstats make of some fixed data.

libs/statistics/src/oracles.spec.ts builds the same data and expects the same figures.
docs/statistics.md says how to run this.
"""

import json

import numpy as np
from gbstats.frequentist import tests as gb
from gbstats.models import statistics as models
from scipy import optimize, stats
from statsmodels.stats.proportion import proportion_confint
from statsmodels.stats.weightstats import DescrStatsW


def units(seed, count, spread, shift):
    """Whole numbers from Park and Miller's generator, so that both languages get the same ones."""

    def below(limit):
        nonlocal seed
        seed = seed * 48271 % 2147483647
        return seed % limit

    def events(own):
        return [shift + own + below(spread) for _ in range(1 + below(5))]

    made = []
    for _ in range(count):
        own = 5000 + below(spread)
        made.append((events(own), events(own)))
    return made


class Arm:
    def __init__(self, *recipe):
        self.events, earlier = zip(*units(*recipe))
        self.n = len(self.events)
        self.x, self.y, self.pre_x, self.pre_y = (
            np.array([total(values) for values in period], dtype=float)
            for period in (self.events, earlier)
            for total in (sum, len)
        )


# The smaller arm varies more, so Welch's variance is the larger, as gbstats takes it to be.
control, variant = Arm(1, 900, 2000, 0), Arm(2, 300, 4000, -1850)


def mean(values):
    return models.SampleMeanStatistic(n=len(values), sum=values.sum(), sum_squares=values @ values)


def ratio(arm):
    return models.RatioStatistic(
        n=arm.n, m_statistic=mean(arm.x), d_statistic=mean(arm.y), m_d_sum_of_products=arm.x @ arm.y
    )


def adjusted(after, before):
    """gbstats fits the coefficient itself when it is given 0."""
    return models.RegressionAdjustedStatistic(
        n=len(after),
        post_statistic=mean(after),
        pre_statistic=mean(before),
        post_pre_sum_of_products=after @ before,
        theta=0,
    )


def figures(test):
    result = test.compute_result()
    return {"ci": list(result.ci), "p_value": result.p_value}


def both_tests(a, b):
    absolute = {"difference_type": "absolute"}
    return {
        "fixed": figures(gb.TwoSidedTTest(a, b, gb.FrequentistConfig(**absolute))),
        "sequential": figures(gb.SequentialTwoSidedTTest(a, b, gb.SequentialConfig(**absolute))),
    }


def of_scipy(result):
    return {"ci": list(result.confidence_interval()), "p_value": result.pvalue}


def fieller(a, b):
    """The lifts at which Welch's test cannot tell the variant from the control scaled by them."""
    critical = stats.t.ppf(0.975, stats.ttest_ind(b, a, equal_var=False).df)

    def excess(lift, side):
        return stats.ttest_ind(b, a * (1 + lift), equal_var=False).statistic + side * critical

    return [optimize.brentq(excess, -0.9, 9, args=(side,), xtol=1e-14) for side in (-1, 1)]


def ratio_with_cuped():
    """gbstats 0.8.0 has none. A ratio's error is that of the mean of its linearised units."""

    def linearised(x, y):
        return x.sum() / y.sum() + (x - y * x.sum() / y.sum()) / y.mean()

    def joined(name):
        return np.concatenate([getattr(arm, name) for arm in (control, variant)])

    slope = stats.linregress(
        linearised(joined("pre_x"), joined("pre_y")), linearised(joined("x"), joined("y"))
    ).slope
    a, b = (
        DescrStatsW(linearised(arm.x, arm.y) - slope * linearised(arm.pre_x, arm.pre_y))
        for arm in (control, variant)
    )
    compared = b.get_compare(a)
    return {
        "fixed": {
            "ci": list(compared.tconfint_diff(usevar="unequal")),
            "p_value": compared.ttest_ind(usevar="unequal")[1],
        }
    }


def quantile(arm, q):
    values = np.concatenate(arm.events)
    reach = stats.norm.ppf(0.975) * np.sqrt(q * (1 - q) / len(values))
    value, lower, upper = np.quantile(values, [q, q - reach, q + reach])
    below = np.array([sum(each <= value for each in events) for events in arm.events], dtype=float)
    return models.QuantileClusteredStatistic(
        n=len(values),
        n_star=len(values),
        nu=q,
        quantile_hat=value,
        quantile_lower=lower,
        quantile_upper=upper,
        main_sum=below.sum(),
        main_sum_squares=below @ below,
        denominator_sum=arm.y.sum(),
        denominator_sum_squares=arm.y @ arm.y,
        main_denominator_sum_product=below @ arm.y,
        n_clusters=arm.n,
    )


def quantile_test(q):
    """gbstats' variances, with degrees of freedom from the units where it counts the events."""
    a, b = (
        (statistic.mean, np.sqrt(statistic.variance / statistic.n * arm.n), arm.n)
        for arm in (control, variant)
        for statistic in [quantile(arm, q)]
    )
    return {
        "difference": b[0] - a[0],
        "p_value": stats.ttest_ind_from_stats(*b, *a, equal_var=False).pvalue,
        "gbstats": both_tests(quantile(control, q), quantile(variant, q))["fixed"],
    }


def wilson_at_zero(count):
    """For no case in `count` units, as far out as gbstats' sequential interval reaches."""
    arm = mean(np.arange(count, dtype=float))
    test = gb.SequentialTwoSidedTTest(arm, arm, gb.SequentialConfig(difference_type="absolute"))
    critical = test.confidence_interval[1] / np.sqrt(test.variance)
    return proportion_confint(0, count, alpha=2 * stats.norm.sf(critical), method="wilson")[1]


def first_alarm(count, share):
    """The most units that a variant with this share of `count` can have and raise the alarm."""
    shares = np.array([1 - share, share])

    def odds(observed):
        counts = [count - observed, observed]
        near = [stats.dirichlet_multinomial.logpmf(counts, k * shares, count) for k in (10, 100, 1000)]
        return np.exp(near - stats.multinomial.logpmf(counts, count, shares)).mean()

    return next(observed for observed in range(int(count * share), -1, -1) if odds(observed) >= 100)


def averages(arm):
    return arm.x / arm.y, arm.pre_x / arm.pre_y


(a, pre_a), (b, pre_b) = averages(control), averages(variant)
print(
    json.dumps(
        {
            "welch": of_scipy(stats.ttest_ind(b, a, equal_var=False)),
            "per_unit": both_tests(mean(a), mean(b)),
            "ratio": both_tests(ratio(control), ratio(variant)),
            "per_unit_cuped": both_tests(adjusted(a, pre_a), adjusted(b, pre_b)),
            "ratio_cuped": ratio_with_cuped(),
            "relative": {
                "fieller": fieller(a, b),
                "delta_method": figures(gb.TwoSidedTTest(mean(a), mean(b)))["ci"],
            },
            "quantile": quantile_test(0.55),
            "wilson_at_zero": wilson_at_zero(2000),
            "chi_square": stats.chisquare([480, 270, 250], [500, 250, 250]).pvalue,
            "first_alarm": [
                {"units": count, "share": share, "observed": first_alarm(count, share)}
                for count, share in [(40, 0.5), (10000, 0.5), (10000, 0.01)]
            ],
        },
        indent=2,
    )
)
