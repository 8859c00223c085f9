"""Confidence intervals that keep their coverage when some outcomes are too rare to have come up."""

from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special  # not scipy.stats, which takes over half a second to load

from simulator.results.estimates import Distribution, Estimate

Floats = NDArray[np.float64]

_LEAST_SKEW = 1.6e-5  # where SciPy, too, goes over to the normal distribution


def share_limits(hits: ArrayLike, trials: float, confidence: float) -> tuple[Floats, Floats]:
    """Clopper and Pearson's exact limits for the chance of a hit."""
    count, tail = np.asarray(hits, float), (1 - confidence) / 2
    low = np.where(count > 0, special.betaincinv(count, trials - count + 1, tail), 0.0)
    high = np.where(count < trials, special.betainccinv(count + 1, trials - count, tail), 1.0)
    return low, high


def share(hits: float, trials: float, confidence: float) -> Estimate:
    """The chance of a hit."""
    low, high = share_limits(hits, trials, confidence)
    return Estimate(mean=hits / trials, low=float(low), high=float(high))


def bounded_mean(
    values: NDArray[Any], counts: NDArray[Any], span: tuple[float, float], confidence: float
) -> Estimate:
    """The mean of something that lies within `span` and took each of `values` `counts` times.

    Each limit is a quantile of the sample's mean under random (Dirichlet) weights, after one more
    observation is put at that end of the span (Gaffke's bound). For a sample that lies at the two
    ends, this is Clopper and Pearson's interval; for a large one it is the usual normal interval;
    and it has width even if all observations agree.
    """
    values, counts = values[counts > 0].astype(float), counts[counts > 0].astype(float)
    mean = float(values @ counts / counts.sum())
    least, most = span
    if least == most:
        return certain(mean)
    if np.isin(values, span).all():
        limits = share_limits(counts[values == most].sum(), counts.sum(), confidence)
        low, high = (least + (most - least) * float(limit) for limit in limits)
    else:
        weights, tail = np.append(counts, 1), (1 - confidence) / 2
        low = max(least, _weighted_mean_quantile(np.append(values, least), weights, tail))
        high = min(most, -_weighted_mean_quantile(-np.append(values, most), weights, tail))
    return Estimate(mean=mean, low=min(low, mean), high=max(high, mean))


def _weighted_mean_quantile(values: Floats, counts: Floats, tail: float) -> float:
    """From the first three moments of the mean under Dirichlet weights."""
    size = counts.sum()
    mean = values @ counts / size
    variance = (values - mean) ** 2 @ counts / size / (size + 1)
    third = 2 * (values - mean) ** 3 @ counts / size / (size + 1) / (size + 2)
    return float(mean + sqrt(variance) * _pearson_quantile(tail, third / variance**1.5))


def _pearson_quantile(tail: float, skew: float) -> float:
    """Of Pearson's type III, a gamma distribution that is moved to mean 0 and variance 1."""
    if abs(skew) < _LEAST_SKEW:
        return float(special.ndtri(tail))
    rate = 2 / skew
    return float(special.gammaincinv(rate**2, tail if skew > 0 else 1 - tail) / rate - rate)


def count_mean(histogram: NDArray[Any], span: tuple[int, int], confidence: float) -> Estimate:
    """The mean of a count that was 0, 1, … as often as `histogram` says."""
    return bounded_mean(np.arange(len(histogram)), histogram, span, confidence)


def time_mean(times: Floats, confidence: float) -> Estimate:
    """The mean of a time, which has no upper limit, by Student's t. It takes two runs or more."""
    mean = float(times.mean())
    error = float(times.std(ddof=1)) / sqrt(len(times))
    reach = student_reach(error, len(times), confidence)
    return Estimate(mean=mean, low=mean - reach, high=mean + reach)


def student_reach(error: float, runs: int, confidence: float) -> float:
    """Half the width of the interval around a mean with this standard `error`."""
    return -float(special.stdtrit(runs - 1, (1 - confidence) / 2)) * error


def time_distribution(times: Floats, confidence: float) -> Distribution:
    """The mean and the percentiles of a time."""
    percentiles = np.percentile(times, range(101), method="inverted_cdf")
    return Distribution(**dict(time_mean(times, confidence)), percentiles=percentiles.tolist())


def certain(value: float) -> Estimate:
    return Estimate(mean=value, low=value, high=value)


def scaled(estimate: Estimate, factor: float) -> Estimate:
    """The same estimate in another unit."""
    return Estimate(**{key: figure * factor for key, figure in estimate})
