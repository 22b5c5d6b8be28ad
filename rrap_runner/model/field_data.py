"""Turns counts of failures from the field into fuzzy figures, by Jeffreys' prior.

x failures in the time T give the rate the distribution Gamma(x + 1/2, T), and in n demands they give the chance
Beta(x + 1/2, n - x + 1/2). The figure is the triangle of the two tails and the mean. So a count of 0 still fails.
"""

from functools import lru_cache

DEFAULT_CONFIDENCE = 0.9


def in_words(confidence: float) -> str:
    return (
        f"Counts from the field give fuzzy figures that span {100 * confidence:g}% confidence, by Jeffreys' prior. "
        "Their likeliest value counts half a failure more, and they take each rate to be constant."
    )


@lru_cache(maxsize=20_000)
def rate_from(failures: int, time: float, confidence: float) -> tuple[float, float, float]:
    """Return the low, the mean and the high failure rate. `confidence` lies between the two ends.

    >>> [f"{each:.4g}" for each in rate_from(3, 120_000, 0.9)]
    ['9.031e-06', '2.917e-05', '5.861e-05']
    """
    from scipy.special import gammainccinv, gammaincinv  # late, as most systems need no SciPy

    shape, tail = failures + 0.5, (1 - confidence) / 2
    return float(gammaincinv(shape, tail)) / time, shape / time, float(gammainccinv(shape, tail)) / time


@lru_cache(maxsize=20_000)
def chance_from(failures: int, demands: int, confidence: float) -> tuple[float, float, float]:
    """Return the low, the mean and the high chance to fail on a demand."""
    from scipy.special import betaincinv

    failed, worked, tail = failures + 0.5, demands - failures + 0.5, (1 - confidence) / 2
    low, high = betaincinv(failed, worked, [tail, 1 - tail]).tolist()
    return low, failed / (demands + 1), high
