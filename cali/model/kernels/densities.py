"""The closed-form densities of CALI+, and the EM steps that fit a noise mixture.

A mixture is an array with one line for each component: see the column names below.
"""

import math

from cali.arrays import Floats
from cali.model.kernels.elementary import quick_exp, quick_log
from cali.runtime.kernels import inner, kernel, takes, unordered
from cali.runtime.signatures import Matrix, Vector

SHAPE, WEIGHT, CENTRE, WIDTH, EDGE_WIDTH, LEFT, RIGHT, LOG_HEIGHT = range(8)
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
    t, left, right = t / mixture[k, EDGE_WIDTH], mixture[k, LEFT], mixture[k, RIGHT]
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
    t = t / mixture[k, EDGE_WIDTH] + mixture[k, SINH_MODE]
    stretch = math.sqrt(1 + t * t)
    u = abs(math.copysign(math.log(abs(t) + stretch), t) - mixture[k, LEFT]) / mixture[k, RIGHT]
    height = 1 / (mixture[k, EDGE_WIDTH] * mixture[k, RIGHT] * stretch)
    if mixture[k, SHAPE] == SINH_NORMAL:
        return height * (1 / ROOT_TWO_PI) * math.exp(-0.5 * u * u)
    odds = math.exp(-u)
    return height * odds / (1 + odds) ** 2


@inner
def component_density(mixture: Floats, k: int, r: float) -> float:
    """Component k's weighted density, if it is no Student or Gaussian.

    With E for EDGE_WIDTH:
    A box is flat, with Gaussian edges of E widths. A logistic (of type IV) has exponential
    tails, with slopes of LEFT / E and RIGHT / E, that meet in a bend of E widths. A gamma
    has a scale of E widths, its mode LEFT scales from its origin, and the power RIGHT. A sinh
    is E widths times that of a variable with location LEFT and scale RIGHT.
    """
    shape, precision = mixture[k, SHAPE], 1 / mixture[k, WIDTH]
    height, t = mixture[k, WEIGHT] * precision, (r - mixture[k, CENTRE]) * precision
    if shape <= SINH_NORMAL:
        return height * _heavy_tailed(mixture, k, t)
    if shape == LOGISTIC or shape == GAMMA:  # noqa: SIM109 (`in` is slow to compile)
        return height * _exponential_tailed(mixture, k, t)
    t = max(abs(t) - 1, 0.0) / mixture[k, EDGE_WIDTH]
    height /= 2 + ROOT_TWO_PI * mixture[k, EDGE_WIDTH]
    return height * math.exp(-0.5 * t * t) if t < 12 else 0.0


@inner
def _add_component(mixture: Floats, k: int, residuals: Floats, times: float, out: Floats) -> None:
    shape, centre, precision = mixture[k, SHAPE], mixture[k, CENTRE], 1 / mixture[k, WIDTH]
    height = times * mixture[k, WEIGHT] * precision
    if shape == GAUSSIAN:
        for i in range(len(residuals)):
            t = (residuals[i] - centre) * precision
            out[i] += 0.0 if abs(t) >= 12 else height / ROOT_TWO_PI * quick_exp(-0.5 * t * t)
    elif shape > GAUSSIAN:
        height *= STUDENT_3_HEIGHT if shape == STUDENT_3 else STUDENT_7_HEIGHT
        for i in range(len(residuals)):
            t = (residuals[i] - centre) * precision
            fall = shape / (shape + t * t)
            out[i] += height * fall * fall * (1.0 if shape == STUDENT_3 else fall * fall)
    else:
        for i in range(len(residuals)):
            out[i] += times * component_density(mixture, k, residuals[i])


@kernel
@takes(f"mixture[_, {N_FIELDS}] residuals[n]", writes="out[n]")
def mixture_densities(mixture: Matrix, residuals: Vector, out: Vector) -> None:
    for i in range(len(residuals)):
        out[i] = 0.0
    for k in range(len(mixture)):
        _add_component(mixture, k, residuals, 1.0, out)


@unordered
def _weigh(weights: Floats, rivals: Floats, totals: Floats) -> tuple[float, float, float]:
    """The log likelihood, the rows, and the anomalies a unit of rate. Leaves weight over total."""
    log_likelihood, n_rows, n_anomalous = 0.0, 0.0, 0.0
    for i in range(len(weights)):
        log_likelihood += weights[i] * quick_log(totals[i])
        totals[i] = weights[i] / totals[i]
        n_rows, n_anomalous = n_rows + weights[i], n_anomalous + rivals[i] * totals[i]
    return log_likelihood, n_rows, n_anomalous


@unordered
def _update(component: Floats, residuals: Floats, densities: Floats, per_density: Floats) -> float:
    """Move a component to its share of the rows, and return their number."""
    freedom, centre, precision = component[SHAPE], component[CENTRE], 1 / component[WIDTH]
    n_rows, pulls, firsts, seconds = 0.0, 1e-12, 0.0, 0.0
    for i in range(len(residuals)):
        share, gap = densities[i] * per_density[i], residuals[i] - centre
        t = gap * precision
        pull = share * (freedom + 1) / (freedom + t * t) if freedom > GAUSSIAN else share
        n_rows, pulls = n_rows + share, pulls + pull
        firsts, seconds = firsts + pull * gap, seconds + pull * gap * gap
    if freedom >= GAUSSIAN:
        shift = firsts / pulls
        component[CENTRE] += shift
        component[WIDTH] = math.sqrt(max(seconds / pulls - shift * shift, NARROWEST**2))
    return n_rows


@kernel
@takes("residuals[n] weights[n] rivals[n]", writes=f"mixture[k, {N_FIELDS}] lines[>= k + 1, n]")
def fit_mixture(
    mixture: Matrix,
    residuals: Vector,
    weights: Vector,
    rivals: Vector,
    rate: float,
    highest_rate: float,
    n_steps: int,
    lines: Matrix,
) -> float:
    """Improve `mixture` in place beside anomalies, whose rate is refitted too.

    `rivals` is the density that anomalies have at each residual, per unit of their rate.
    `lines` (components + 1 × residuals) is scratch space. Returns the log likelihood.
    """
    log_likelihood, totals = -math.inf, lines[len(mixture)]
    for step in range(n_steps + 1):
        for i in range(len(totals)):
            totals[i] = rate * rivals[i] + 1e-300
        for k in range(len(mixture)):
            densities = lines[k]
            for i in range(len(totals)):
                densities[i] = 0.0
            _add_component(mixture, k, residuals, 1 - rate, densities)
            for i in range(len(totals)):
                totals[i] += densities[i]
        previous = log_likelihood
        log_likelihood, n_rows, n_anomalous = _weigh(weights, rivals, totals)
        if step == n_steps or abs(log_likelihood - previous) < 0.02:
            break
        n_anomalous *= rate
        rate = min(max(n_anomalous / n_rows, 1e-5), highest_rate)
        for k in range(len(mixture)):
            count = _update(mixture[k], residuals, lines[k], totals)
            mixture[k, WEIGHT] = count / (n_rows - n_anomalous + 1e-12)
    return log_likelihood
