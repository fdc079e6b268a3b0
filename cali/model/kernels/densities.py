"""The closed-form densities of CALI+, and the EM steps that fit a noise mixture.

A mixture is an array with one line for each component: see the column names below.
"""

import math

from cali.arrays import Floats
from cali.compiled import hot, inner, kernel

SHAPE, WEIGHT, CENTRE, WIDTH, EDGE, LEFT, RIGHT, LOG_HEIGHT = range(8)
N_FIELDS = 8
# A Student's code is its freedom. The negative ones are fitted elsewhere, and held fixed here.
GAMMA, BOX, LOGISTIC, GAUSSIAN, STUDENT_3, STUDENT_7 = -3.0, -2.0, -1.0, 0.0, 3.0, 7.0
SINH_LOGISTIC, SINH_NORMAL = -5.0, -4.0
SINH_MODE = LOG_HEIGHT  # these two keep their mode where others keep their height
GAMMA_SOFTNESS = 0.1
ROOT_TWO_PI = math.sqrt(2 * math.pi)
STUDENT_3_HEIGHT = 2 / (math.pi * math.sqrt(3))
STUDENT_7_HEIGHT = 16 / (5 * math.pi * math.sqrt(7))
NARROWEST = 0.08  # no component is narrower than the bins that it is fitted on


@inner
def _exponential_tailed(mixture: Floats, k: int, t: float) -> float:
    """A logistic or gamma of unit width; apart, so that the common shapes stay small."""
    t, left, right = t / mixture[k, EDGE], mixture[k, LEFT], mixture[k, RIGHT]
    if mixture[k, SHAPE] == GAMMA:
        t += left
        s = max(t, 1e-300) + GAMMA_SOFTNESS * math.log1p(math.exp(-abs(t) / GAMMA_SOFTNESS))
        return math.exp(mixture[k, LOG_HEIGHT] + right * math.log(s) - s)
    # Written about the mode, from the side on which the exponential cannot overflow.
    near, far = (left, right) if t > 0 else (right, left)
    bend = math.log((near + far * math.exp(-abs(t))) / (left + right))
    return math.exp(mixture[k, LOG_HEIGHT] - far * abs(t) - (left + right) * bend)


@inner
def _heavy_tailed(mixture: Floats, k: int, t: float) -> float:
    """The sinh of a normal or logistic variable, at unit width."""
    t = t / mixture[k, EDGE] + mixture[k, SINH_MODE]
    stretch = math.sqrt(1 + t * t)
    u = abs(math.copysign(math.log(abs(t) + stretch), t) - mixture[k, LEFT]) / mixture[k, RIGHT]
    height = 1 / (mixture[k, EDGE] * mixture[k, RIGHT] * stretch)
    if mixture[k, SHAPE] == SINH_NORMAL:
        return height * (1 / ROOT_TWO_PI) * math.exp(-0.5 * u * u)
    odds = math.exp(-u)
    return height * odds / (1 + odds) ** 2


@hot
def component_density(mixture: Floats, k: int, r: float) -> float:
    """Component k's weighted density.

    A box is flat, with Gaussian edges of EDGE widths. A logistic (of type IV) has exponential
    tails, with slopes of LEFT / EDGE and RIGHT / EDGE, that meet in a bend of EDGE widths. A gamma
    has a scale of EDGE widths, its mode LEFT scales from its origin, and the power RIGHT. A sinh
    is EDGE widths times that of a variable with location LEFT and scale RIGHT.
    """
    shape, precision = mixture[k, SHAPE], 1 / mixture[k, WIDTH]
    height, t = mixture[k, WEIGHT] * precision, (r - mixture[k, CENTRE]) * precision
    if shape == STUDENT_3:
        return height * STUDENT_3_HEIGHT / (1 + t * t * (1 / 3)) ** 2
    if shape == STUDENT_7:
        return height * STUDENT_7_HEIGHT / (1 + t * t * (1 / 7)) ** 4
    if shape <= SINH_NORMAL:
        return height * _heavy_tailed(mixture, k, t)
    if shape == LOGISTIC or shape == GAMMA:  # noqa: SIM109 (`in` is slow to compile)
        return height * _exponential_tailed(mixture, k, t)
    if shape == BOX:
        t = max(abs(t) - 1, 0.0) / mixture[k, EDGE]
        height /= 2 / ROOT_TWO_PI + mixture[k, EDGE]
    return height * (1 / ROOT_TWO_PI) * math.exp(-0.5 * t * t) if abs(t) < 12 else 0.0


@hot
def mixture_density(mixture: Floats, first: int, stop: int, r: float) -> float:
    total = 0.0
    for k in range(first, stop):
        total += component_density(mixture, k, r)
    return total


@kernel
def mixture_densities(mixture: Floats, residuals: Floats, out: Floats) -> None:
    for i in range(len(residuals)):
        out[i] = mixture_density(mixture, 0, len(mixture), residuals[i])


@kernel
def fit_mixture(
    mixture: Floats,
    residuals: Floats,
    weights: Floats,
    rivals: Floats,
    rate: float,
    highest_rate: float,
    n_steps: int,
    sums: Floats,
) -> float:
    """Improve `mixture` in place beside anomalies, whose rate is refitted too.

    `rivals` is the density that anomalies have at each residual, per unit of their rate.
    `sums` (components × 5) is scratch space. Returns the log likelihood.
    """
    log_likelihood = -math.inf
    for step in range(n_steps + 1):
        previous, log_likelihood = log_likelihood, 0.0
        n_anomalous, n_all = 0.0, 0.0
        for k in range(len(mixture)):
            sums[k, 1] = sums[k, 2] = sums[k, 3] = sums[k, 4] = 0.0
        for i in range(len(residuals)):
            total = rate * rivals[i] + 1e-300
            for k in range(len(mixture)):
                sums[k, 0] = (1 - rate) * component_density(mixture, k, residuals[i])
                total += sums[k, 0]
            log_likelihood += weights[i] * math.log(total)
            n_anomalous += weights[i] * rate * rivals[i] / total
            n_all += weights[i]
            for k in range(len(mixture)):
                share, gap = weights[i] * sums[k, 0] / total, residuals[i] - mixture[k, CENTRE]
                freedom, pull = mixture[k, SHAPE], share
                if freedom >= STUDENT_3:
                    pull *= (freedom + 1) / (freedom + (gap / mixture[k, WIDTH]) ** 2)
                sums[k, 1] += share
                sums[k, 2] += pull
                sums[k, 3] += pull * gap
                sums[k, 4] += pull * gap * gap
        if step == n_steps or abs(log_likelihood - previous) < 0.02:
            break
        rate = min(max(n_anomalous / n_all, 1e-5), highest_rate)
        for k in range(len(mixture)):
            mixture[k, WEIGHT] = sums[k, 1] / (n_all - n_anomalous + 1e-12)
            if mixture[k, SHAPE] >= GAUSSIAN:
                shift = sums[k, 3] / (sums[k, 2] + 1e-12)
                variance = sums[k, 4] / (sums[k, 2] + 1e-12) - shift * shift
                mixture[k, CENTRE] += shift
                mixture[k, WIDTH] = math.sqrt(max(variance, NARROWEST**2))
    return log_likelihood
