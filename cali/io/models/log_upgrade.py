"""The CALITime of formats 2 to 4 in today's terms. Each regression becomes a single component."""

from collections.abc import Sequence

import numpy as np

from cali.arrays import Floats
from cali.io.models.archive import Record
from cali.io.models.log_fields import read_indices, read_limits, read_table
from cali.runtime.signatures import record as record_type
from cali.series.dwell import UNSEEN_STATE_LIMIT, Dwell
from cali.series.fitting import NO_PREDICTOR, Predictor, packed
from cali.series.kernels.mixture import NO_TABLE, TERM
from cali.series.kernels.scan import LEVEL, MARGINAL, N_CHANNELS, OWN, WIDTHS, Predictors
from cali.series.lags import LONGEST_LAG
from cali.series.signals import DAY_PHASE, SMALLEST_SD, Signals

OLD_TERM = record_type("signal lag squared", "weight")
OLD_MODEL = record_type("first stop", "intercept size sd")
MOST_UPGRADED_TERMS = 8
LAG_CORRELATION = 0.9  # the correlation that is assumed between two lags of one signal


def predictors_of_regressions(record: Record, signals: Signals) -> tuple[Predictors, Floats]:
    """With the model's `spreads`.

    Of each channel's regressions only the first is kept; marginalising does for the others.
    """
    highest = len(signals.owners) + DAY_PHASE - 1
    terms = read_table(record.record("terms"), OLD_TERM, signal=highest, lag=LONGEST_LAG, squared=1)
    models = read_table(record.record("models"), OLD_MODEL, first=len(terms), stop=len(terms))
    record.check(
        (models["stop"] - models["first"] <= MOST_UPGRADED_TERMS).all(), "models", "are too large"
    )
    lists = read_indices(record, "lists", len(models), len(signals.columns), N_CHANNELS, 2)
    limits = read_limits(record, "limits", len(models), 2, len(WIDTHS))

    def predictor(first: int, stop: int) -> Predictor:
        if first >= stop:
            return NO_PREDICTOR
        low, high, intercept, size, sd = models[first].tolist()
        its, sd = terms[low:high], max(sd, SMALLEST_SD)
        lines = [(signal, lag, 1, NO_TABLE, squared) for signal, lag, squared, _ in its.tolist()]
        component = _component(its, intercept, sd)
        return Predictor(
            np.array(lines, TERM), component[None], limits[first] / sd, 1, size / sd, miss=sd
        )

    by_column = [[predictor(*ends) for ends in channels] for channels in lists.tolist()]
    spreads = np.array(
        [[it[channel].miss for it in by_column] for channel in (MARGINAL, LEVEL, OWN)]
    )
    return packed(by_column, [[]] * len(by_column)), spreads


def dwells_of_still_limits(
    record: Record, nodes: Sequence[Record], signals: Signals
) -> tuple[Dwell, ...]:
    """A state may last for any time, as long as the reference had it."""
    dwells, none = [], np.zeros(0)
    for j, limit in enumerate(read_limits(record, "still_limits", len(nodes))):
        resting = np.r_[-1e300, nodes[j].ascending("resting"), 1e300]
        of_state = np.r_[np.full(len(signals.columns[j].atoms), np.inf), UNSEEN_STATE_LIMIT]
        dwells.append(
            Dwell(np.array([limit]) if signals.measured[j] else of_state, resting, (), none)
        )
    return tuple(dwells)


def _component(terms: np.ndarray, intercept: float, sd: float) -> Floats:
    """The joint law in which the column has this regression, with terms in standard units."""
    weights, means = terms["weight"], terms["squared"] * 1.0
    source = 2 * terms["signal"] + terms["squared"]
    among = LAG_CORRELATION * (source[:, None] == source) + (1 - LAG_CORRELATION) * np.eye(
        len(terms)
    )
    across = among @ weights
    scale = np.block([[among, across[:, None]], [across, weights @ across + sd**2]])
    return np.asarray(np.r_[1, means, intercept + weights @ means, scale.ravel()])
