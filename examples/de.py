"""Differential evolution for the most reliable design within a budget, as a solver for rrap_runner."""

import numpy as np


def search(evaluator, seed, population=40, scale=0.5, crossover=0.9):
    random, lower, upper = np.random.default_rng(seed), evaluator.lower, evaluator.upper

    def score(x):  # lower is better, and a design within all limits beats any that is not
        cost, failure, violation = evaluator(x)
        excess = violation + np.log(np.maximum(cost / evaluator.max_cost, 1))
        return np.where(excess > 0, 1 + excess, failure)

    x = random.uniform(lower, upper, (population, len(lower)))
    scores = score(x)
    while evaluator.remaining:
        a, b, c = (x[random.permutation(population)] for _ in range(3))
        trial = np.where(random.random(x.shape) < crossover, a + scale * (b - c), x).clip(lower, upper)
        trial_scores = score(trial)
        better = trial_scores <= scores
        x[better], scores[better] = trial[better], trial_scores[better]
