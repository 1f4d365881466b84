"""Prints some synthetic reviews, and what the krippendorff package makes of them.

apps/ground-truth-service/src/agreement/agreement.spec.ts expects the same figures.
docs/reviews.md says how to run this.
"""

import json
import random

import krippendorff
import numpy as np

random.seed(16)


def case(name, values, level, reviewers, items, noise, missing):
    """Each reviewer gives an item's true value, or at times any value, or none."""

    def score(truth):
        if random.random() < missing:
            return None
        return random.choice(values) if random.random() < noise else truth

    truths = [random.choice(values) for _ in range(items)]
    scores = [[score(truth) for truth in truths] for _ in range(reviewers)]
    number = float if level == "interval" else values.index
    matrix = [[np.nan if each is None else number(each) for each in row] for row in scores]
    alpha = krippendorff.alpha(reliability_data=matrix, level_of_measurement=level)
    return {"name": name, "level": level, "alpha": alpha, "scores": scores}


print(
    json.dumps(
        [
            case("correct", [True, False], "nominal", 3, 12, 0.3, 0),
            case("helpful", [1, 2, 3, 4, 5], "interval", 3, 12, 0.4, 0.25),
            case("tone", ["warm", "plain", "curt"], "nominal", 3, 12, 0.4, 0.25),
            case("chance", [True, False], "nominal", 2, 9, 1, 0),
            case("sparse", list("abcde"), "nominal", 6, 12, 0.3, 0.65),
            case("fractions", [-1, -0.25, 0, 0.1, 0.7], "interval", 4, 10, 0.5, 0.2),
            case("far from zero", [1e9 - 2, 1e9 - 1, 1e9], "interval", 2, 6, 0.5, 0),
        ]
    )
)
