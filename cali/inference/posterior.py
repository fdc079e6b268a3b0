"""Running the compiled posterior over a table, in chunks and threads."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.special import expit

from cali.arrays import Floats, Ints, Mask
from cali.inference.kernels import layout
from cali.inference.kernels.layout import Effort, Model
from cali.inference.kernels.rows import explain_rows
from cali.inference.kinds import CLEAN, MEASUREMENT, MECHANISTIC, UNDETERMINED
from cali.runtime.threads import map_chunks

# F1 is highest when cells are flagged from half of it up, and it is typically 0.6 to 0.9.
FLAG_FROM = np.log(0.35 / 0.65)
SURE_ROW = np.log(0.9 / 0.1)


@dataclass(frozen=True)
class Posterior:
    """Arrays of rows × columns in standard units, and one score for each row.

    Attributes
    ----------
    scores
        Log odds that the cell is a root cause.
    kind_ratios
        Log odds of measurement against mechanistic; NaN where no child can tell.
    expected
        The typical value given the parents' true values; for a missing cell, given the row.
    repairs, lower, upper
        The median and 90% interval of the true value, where the cell may be a measurement error.
    cut_short : rows
        Whether the bound on a row's work ended its search.
    """

    row_scores: Floats
    scores: Floats
    kind_ratios: Floats
    expected: Floats
    repairs: Floats
    lower: Floats
    upper: Floats
    cut_short: Mask | None = None

    def take(self, rows: Ints) -> Posterior:
        tables = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: it[rows] for name, it in tables.items() if it is not None})

    def kinds(self) -> Ints:
        """Flag the cells with a probability above 0.35. A row that is surely anomalous
        while its cells share the blame has its likeliest cell flagged."""
        flagged = self.scores > FLAG_FROM
        unexplained = np.flatnonzero(self.row_scores > SURE_ROW)
        flagged[unexplained, self.scores[unexplained].argmax(axis=1)] = True
        kinds = np.where(self.kind_ratios > 0, MEASUREMENT, MECHANISTIC)
        kinds[np.isnan(self.kind_ratios)] = UNDETERMINED
        return np.where(flagged, kinds, CLEAN)

    def probabilities(self) -> tuple[Floats, Floats]:
        """Of a measurement error and of a mechanistic anomaly; half each where none can tell."""
        anomalous, ratios = expit(self.scores), np.nan_to_num(self.kind_ratios)
        return anomalous * expit(ratios), anomalous * expit(-ratios)


def posterior(
    model: Model,
    values: Floats,
    *,
    q_factors: Floats | None = None,
    effort: Effort = layout.FULL,
    n_threads: int = 1,
) -> Posterior:
    """The posterior of each row of `values`, which are in standard units and the DAG's order."""
    if q_factors is None:
        q_factors = np.empty((0, values.shape[1]))

    out, row_scores = np.empty((layout.N_OUTPUTS, *values.shape)), np.empty(len(values))
    cut_short = np.empty(len(values), bool)

    def run(rows: slice) -> None:
        chunk = np.ascontiguousarray(values[rows], dtype=float)
        space, results = layout.scratch(model, effort), (out[:, rows], row_scores[rows])
        explain_rows(model, *space, chunk, q_factors[rows], *results, cut_short[rows])

    list(map_chunks(run, values.shape, n_threads))
    return Posterior(*[row_scores, *out, cut_short])
