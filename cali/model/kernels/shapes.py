"""The likeliest logistic, gamma or sinh noise beside anomalies. See `noise_shapes`."""

import math

from cali.arrays import Floats
from cali.model.kernels.densities import GAMMA, GAMMA_SOFTNESS, LOGISTIC, SINH_NORMAL
from cali.model.kernels.elementary import quick_exp, quick_log
from cali.runtime.kernels import hot, inner, kernel, takes, unordered
from cali.runtime.signatures import Matrix, Vector

LEAST_LOG, MOST_LOG = math.log(0.03), math.log(30.0)  # of the scale and each shape parameter
DIFFERENCE_STEP = 1e-5
N_PARAMETERS = 4
ONES, TOTALS, TRIED, SCORES = range(4)  # the lines of the scratch space; a score a parameter
N_WORK_LINES = SCORES + N_PARAMETERS
TRIAL, TRIAL_STEP = N_PARAMETERS, N_PARAMETERS + 1  # the lines below the curvature


@inner
def _log_gamma(x: float) -> float:
    """By Stirling's series, eight steps further on. numba's own needs its run-time library."""
    product = 1.0
    for _ in range(8):
        product, x = product * x, x + 1
    series = (1 / 12 - (1 / 360 - 1 / (1260 * x * x)) / (x * x)) / x
    return (x - 0.5) * math.log(x) - x + math.log(2 * math.pi) / 2 + series - math.log(product)


@inner
def _log_soft_mass(k: float) -> float:
    """The log of Γ(k) sᵏ ζ(k, s), for the softness s; Hurwitz's ζ by Euler-Maclaurin."""
    total = 0.0
    for n in range(8):
        total += math.exp(-k * math.log(1 + n / GAMMA_SOFTNESS))
    x = 8 + GAMMA_SOFTNESS
    tail = x / (k - 1) + 0.5 + k / (12 * x) - k * (k + 1) * (k + 2) / (720 * x * x * x)
    return _log_gamma(k) + math.log(total + math.exp(-k * math.log(x / GAMMA_SOFTNESS)) * tail)


@hot
def _softplus(t: float) -> float:
    return (t + abs(t)) / 2 + quick_log(1 + quick_exp(-abs(t)))


@inner
def _log_densities(shape: float, a: float, b: float, line: Floats) -> None:
    if shape == LOGISTIC:
        log_beta = _log_gamma(a) + _log_gamma(b) - _log_gamma(a + b)
        for i in range(len(line)):
            line[i] = a * line[i] - (a + b) * _softplus(line[i]) - log_beta
    elif shape == GAMMA:
        constant = a * math.log(GAMMA_SOFTNESS) - _log_soft_mass(a + 1)
        for i in range(len(line)):
            t = line[i] / GAMMA_SOFTNESS
            s = _softplus(t)
            line[i] = a * (t if t < -12 else quick_log(s + 1e-300)) - GAMMA_SOFTNESS * s + constant
    else:
        lean, constant = 2 * math.log(a), -math.log(b)
        for i in range(len(line)):
            stretch = math.sqrt(1 + line[i] * line[i])
            u = abs(math.copysign(quick_log(abs(line[i]) + stretch), line[i]) - lean) / b
            normal, logistic = -(u * u + math.log(2 * math.pi)) / 2, -u - 2 * _softplus(-u)
            line[i] = (normal if shape == SINH_NORMAL else logistic) + constant - quick_log(stretch)


@kernel
@takes(writes="places[_]")
def shape_log_densities(shape: float, a: float, b: float, places: Vector) -> None:
    """In place, at unit scale. The gamma has only the parameter `a`."""
    _log_densities(shape, a, b, places)


@unordered
def _weighted_sum(weights: Floats, first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(weights)):
        total += weights[i] * first[i] * second[i]
    return total


@unordered
def _log_totals(
    shape: float, theta: Floats, values: Floats, weights: Floats, rivals: Floats, out: Floats
) -> float:
    """Each bin's log density with the anomalies, and the log likelihood."""
    origin, log_scale, precision, total = theta[0], theta[1], math.exp(-theta[1]), 0.0
    for i in range(len(values)):
        t = (values[i] - origin) * precision
        out[i] = -1e4 if t < -1e4 else 1e4 if t > 1e4 else t
    _log_densities(shape, math.exp(theta[2]), math.exp(theta[3]), out)
    for i in range(len(values)):
        out[i] = quick_log(quick_exp(out[i] - log_scale) + rivals[i] + 1e-300)
        total += weights[i] * out[i]
    return total


@inner
def _solve(system: Floats, step: Floats) -> None:
    """By elimination, in place. The system is positive definite."""
    for a in range(N_PARAMETERS):
        for b in range(N_PARAMETERS):
            times = system[b, a] / system[a, a] if b != a else 0.0
            step[b] -= times * step[a]
            for c in range(N_PARAMETERS):
                system[b, c] -= times * system[a, c]
    for a in range(N_PARAMETERS):
        step[a] /= system[a, a]


@kernel
@takes(
    "values[n] weights[n] rivals[n]",
    writes=f"""
    theta[{N_PARAMETERS}] lines[{N_WORK_LINES}, n] system[{TRIAL_STEP + 1}, {N_PARAMETERS}]
    """,
)
def fit_shape(
    shape: float,
    theta: Vector,
    values: Vector,
    weights: Vector,
    rivals: Vector,
    lines: Matrix,
    system: Matrix,
) -> None:
    """Improve `theta`: the origin, and the logs of the scale and of two shape parameters.

    Levenberg-Marquardt, with the outer product of the scores for the curvature. `lines`
    (`N_WORK_LINES` × bins) and `system` (6 × 4) are scratch space.
    """
    trial, step, damping, best, moved = system[TRIAL], system[TRIAL_STEP], 1.0, 0.0, True
    for i in range(len(values)):
        lines[ONES, i] = 1.0
    for _ in range(25):
        if moved:
            best = _log_totals(shape, theta, values, weights, rivals, lines[TOTALS])
            for a in range(N_PARAMETERS):
                scores, totals = lines[SCORES + a], lines[TOTALS]
                for b in range(N_PARAMETERS):
                    trial[b] = theta[b] + (DIFFERENCE_STEP if a == b else 0.0)
                _log_totals(shape, trial, values, weights, rivals, scores)
                for i in range(len(values)):
                    scores[i] = (scores[i] - totals[i]) / DIFFERENCE_STEP
        for a in range(N_PARAMETERS):
            step[a] = _weighted_sum(weights, lines[SCORES + a], lines[ONES])
            for b in range(N_PARAMETERS):
                system[a, b] = _weighted_sum(weights, lines[SCORES + a], lines[SCORES + b])
            system[a, a] += damping
        _solve(system, step)
        longest = max(max(abs(step[0]), abs(step[1])), max(abs(step[2]), abs(step[3])), 1.0)
        for a in range(N_PARAMETERS):
            trial[a] = theta[a] + step[a] / longest
            trial[a] = min(max(trial[a], LEAST_LOG), MOST_LOG) if a else trial[a]
        gain = _log_totals(shape, trial, values, weights, rivals, lines[TRIED]) - best
        moved = gain > 0
        damping *= 0.3 if moved else 10.0
        for a in range(N_PARAMETERS if moved else 0):
            theta[a] = trial[a]
        if abs(gain) < 0.05:
            break
