"""What the parents and the children of a flagged cell say about it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from cali.arrays import Floats, Ints, Mask
from cali.report.obeyed import verdicts_by_cell
from cali.results.explanation import PosteriorExplanation
from cali.results.verdict import Verdict
from cali.results.view import Rows, View
from cali.results.wording import SHOWN_KINDS, Kind, as_typed, quoted
from cali.slips.reasons import Reason, written

CLEAR_RATIO = np.log(5)  # a child takes a side if it is this much likelier under one value
RECORDED_VALUE, SUGGESTED_VALUE, EXPECTED_VALUE = range(3)
REAL_CHANGE = [kind.name for kind in SHOWN_KINDS].index("mechanistic")


@dataclass(frozen=True)
class Witness:
    """A normal child, with the flagged cell at its recorded, suggested and expected value."""

    column: int
    log_densities: Floats
    possible: Floats
    typical: Floats

    def agrees(self, value: int, against: int) -> bool:
        return self._prefers(value, against) and bool(self.possible[value])

    def contradicts(self, value: int, against: int) -> bool:
        return self._prefers(against, value) and not self.possible[value]

    def _prefers(self, value: int, to: int) -> bool:
        return bool(self.log_densities[value] - self.log_densities[to] > CLEAR_RATIO)


@dataclass(frozen=True)
class Case:
    """One finding, in the model's units.

    Attributes
    ----------
    values : array
        The cell as recorded, as its parents suggest it, and as the explanation expects it. The
        last two differ where the children have helped to repair it.
    suits_parents : bool
        Whether the recorded value is ordinary given the parents.
    true, estimated, missing : array, columns
        The row's true values as the model takes them, which are estimates, and which were gaps.
    witnesses : list of Witness
        The most decisive first.
    p_anomalous : float or None
        The probability of either kind, if the estimator has one.
    kind_share : float
        How much of that belongs to the reported kind.
    reason : Reason or None
        How it went wrong, if that is known.
    verdict : Verdict or None
        What the user has said of it, which then gives it its kind.
    """

    rank: int
    row: int
    column: int
    kind: Kind
    values: Floats
    recorded_text: str
    suits_parents: bool
    true: Floats
    estimated: Mask
    missing: Mask
    witnesses: list[Witness]
    p_anomalous: float | None
    kind_share: float
    reason: Reason | None = None
    verdict: Verdict | None = None

    @property
    def is_given(self) -> bool:
        """Whether its expected value is the true one that the user gave."""
        return self.verdict is not None and self.verdict.value is not None


def build_cases(view: View, ranks: Ints) -> list[Case]:
    """The findings at these positions of `explanation.findings`."""
    rows, columns, _ = view.findings
    cases: dict[int, Case] = {}
    table = view.rows(rows[ranks])
    for j in np.unique(columns[ranks]).tolist():
        here = columns[ranks] == j
        cases |= {case.rank: case for case in _column_cases(view, j, ranks[here], table.take(here))}
    verdicts = verdicts_by_cell(view.explanation)
    return [
        replace(case, verdict=verdicts.get((case.row, int(view.in_table[case.column]))))
        for case in (cases[rank] for rank in ranks.tolist())
    ]


def expected_text(view: View, case: Case) -> str:
    j, values = case.column, case.values
    is_estimate = not (case.reason or case.is_given or j in view.outside)
    if is_estimate and not np.isnan(values[EXPECTED_VALUE]):
        return view.text(j, values[EXPECTED_VALUE], against=values[RECORDED_VALUE])
    expected = view.explanation.expected.iat[case.row, view.in_table[j]]
    if pd.isna(expected):
        return "–"
    if j in view.outside or view.levels(j) is not None:
        return quoted(expected)
    return written(float(f"{expected:.10g}"))


def _column_cases(view: View, j: int, ranks: Ints, rows: Rows) -> list[Case]:
    explanation, parents = view.explanation, rows.true[:, view.parents[j]]
    recorded, expected = rows.recorded[:, j], rows.expected[:, j]
    suggested = view.readings[j].typical(parents)
    if view.encodings:
        suggested = suggested.clip(*view.encodings[j].standard_limits)
    # Only of a real change is `expected` sure to be what the parents alone suggest.
    suggested = np.where(view.findings[2][ranks] == REAL_CHANGE, expected, suggested)
    values = np.column_stack([recorded, suggested, expected])
    suits = view.readings[j].standing(recorded, parents).ordinary
    answers = {child: _ask(view, child, j, values, rows) for child in view.children[j]}

    cells = rows.positions, view.in_table[j]
    p_anomalous = [None] * len(ranks)
    if isinstance(explanation, PosteriorExplanation):
        p_anomalous = expit(explanation.scores.iloc[cells].to_numpy()).tolist()
    shares = expit(explanation.confidence.iloc[cells].to_numpy())
    if j in view.trusted:
        shares = np.ones(len(ranks))
    observed = explanation.observed.iloc[cells].tolist()

    def case(i: int) -> Case:
        witnesses = [
            Witness(c, *answer[:, i]) for c, answer in answers.items() if rows.normal[i, c]
        ]
        witnesses.sort(
            key=lambda w: -abs(w.log_densities[RECORDED_VALUE] - w.log_densities[EXPECTED_VALUE])
        )
        # From the table itself: the model's units know no new category and no value like 1e300.
        reason = view.reason_at(int(rows.positions[i]), j)
        if pd.isna(observed[i]):  # only a verdict makes a finding of a gap
            text = "empty"
        elif j in view.outside:
            text = quoted(observed[i])
        elif view.levels(j) is None:
            value = float(observed[i])
            gap = abs(value - view.plain(j, expected[i]).item())
            text = written(value) if reason else as_typed(value, gap)
        else:
            text = quoted(observed[i])
        return Case(
            rank=int(ranks[i]),
            row=int(rows.positions[i]),
            column=j,
            kind=SHOWN_KINDS[view.findings[2][ranks[i]]],
            values=values[i],
            recorded_text=text,
            suits_parents=bool(suits[i]),
            true=rows.true[i],
            estimated=rows.estimated[i],
            missing=np.isnan(rows.recorded[i]),
            witnesses=witnesses,
            p_anomalous=p_anomalous[i],
            kind_share=float(shares[i]),
            reason=reason,
        )

    return [case(i) for i in range(len(ranks))]


def _ask(view: View, child: int, j: int, values: Floats, rows: Rows) -> Floats:
    """The fields of a `Witness` × rows × the values to try in column j."""
    parents = np.repeat(rows.true[:, view.parents[child]], values.shape[1], axis=0)
    parents[:, view.parents[child].index(j)] = values.ravel()
    x, reading = np.repeat(rows.true[:, child], values.shape[1]), view.readings[child]
    answers = [
        view.scm.mechanisms[child].log_density(x, parents),
        reading.standing(x, parents).possible,
        reading.typical(parents),
    ]
    return np.reshape(answers, (len(answers), *values.shape))
