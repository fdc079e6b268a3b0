"""A Gaussian kernel density with Silverman's bandwidth, without a term for each pair of values."""

import numpy as np
from scipy.special import logsumexp

from cali.arrays import Floats

N_TERMS = 22  # leave an error below 1e-17 for each reference value
LEAST_SUM = 1e-3  # a smaller sum is added up in full, as logarithms, so that it cannot underflow


def log_density(reference: Floats, queries: Floats) -> Floats:
    """Equals `scipy.stats.gaussian_kde(reference, "silverman").logpdf(queries)` to rounding."""
    width = reference.std(ddof=1) * (4 / (3 * len(reference))) ** 0.2
    sources, targets = ((values - reference.mean()) / width for values in (reference, queries))
    sums = _kernel_sums(sources, targets)
    log_sums = np.log(np.maximum(sums, LEAST_SUM))
    for far in np.flatnonzero(sums < LEAST_SUM):
        log_sums[far] = logsumexp(-0.5 * (targets[far] - sources) ** 2)
    return np.asarray(log_sums - np.log(len(reference) * width * np.sqrt(2 * np.pi)))


def _kernel_sums(sources: Floats, targets: Floats) -> Floats:
    """Σ exp(-(target - source)² / 2), by a Taylor series around the nearest whole number.

    With t and s measured from that number, a term is exp(-t²/2) exp(-s²/2) Σₖ tᵏ sᵏ / k!, so all
    the targets around it share the sums over s.
    """
    centres, nearest = np.unique(np.round(targets), return_inverse=True)
    offsets, gaps = targets - centres[nearest], sources - centres[:, None]
    terms, powers = np.exp(-0.5 * gaps**2), np.exp(-0.5 * offsets**2)
    sums = np.zeros(len(targets))
    for degree in range(1, N_TERMS + 1):
        sums += terms.sum(axis=1)[nearest] * powers
        terms *= gaps
        powers *= offsets / degree
    return sums
