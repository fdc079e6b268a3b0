"""Warnings that the graph looks wrong or that the model does not hold.

Each asks for an effect that is large as well as significant: on a long table, every model is
significantly wrong. And it must bear on the findings, as nearly every real table has some flaw.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
from scipy.special import chdtrc, kolmogi

from cali.arrays import Floats
from cali.model.encodings.missing_codes import DOUBTFUL_DISTANCE, lost_zeros
from cali.results.fit import Fit, measure_fits
from cali.results.missing_codes import missing_code_warning
from cali.results.residuals import SIGNIFICANCE, column_basis, explained_shares, mean_square
from cali.results.view import View
from cali.results.warnings import FEW_ROWS, ResultWarning, WarningCode
from cali.results.wording import (
    counted,
    cut_short_message,
    doing,
    listed,
    percent,
)

MOST_PAIRS, MOST_SUGGESTED_EDGES = 3, 5
MANY_FLAGGED, MANY_OUTSIDE, FEWEST_WARNED_CELLS = 0.08, 0.1, 10
LARGE_SHARE, GROSS_SHARE = 0.1, 0.4  # of the variance of a mechanism's residuals
LARGE_GAP = 0.1  # between the fitted and the actual distribution function
TOO_NARROW, TOO_WIDE = 0.5, 1.2  # the residuals' mean square, which the model takes to be 1
COVERING_WEIGHT = 0.25  # with this much of the say, the row mixture makes up for the graph
FLAGGED_TOGETHER_SHARE = 0.7
UNEVEN_SHARE = 0.4  # of a column's findings would have to move to spread them evenly over the rows
N_PERIODS = 10


@dataclass(frozen=True)
class Concern:
    """A warning, and the few words that stand for it beside each of its columns."""

    text: str
    tags: dict[int, str] = field(default_factory=dict)
    code: WarningCode = field(kw_only=True)


def find_warnings(view: View) -> tuple[ResultWarning, ...]:
    """Run every check."""
    return tuple(
        ResultWarning(
            concern.code,
            tuple(view.dag.names[j] for j in concern.tags),
            concern.text,
            tuple(concern.tags.values()),
        )
        for concern in find_concerns(view, measure_fits(view))
    )


def find_concerns(view: View, fits: Sequence[Fit]) -> list[Concern]:
    """One from each check that fails, the gravest first."""
    concerns = [
        *_too_little(view),
        *_missing_codes(view),
        *_doubtful_zeros(view),
        *_widened(view),
        *_outside_range(view),
        *_many_flagged(view),
        *_cut_short(view),
    ]
    if view.n_rows >= FEW_ROWS:
        residuals = np.column_stack([fit.residuals for fit in fits])
        bases = [column_basis(view, k) for k in range(len(fits))]
        concerns += _missing_edges(view, residuals, bases)
        concerns += _flagged_together(view)
        concerns += _misfits(view, fits, residuals, bases)
        concerns += _drifts(view, residuals)
        concerns += _idle_edges(view)
    return concerns


def _names(view: View, columns: Sequence[int]) -> list[str]:
    return [view.labels[j] for j in columns]


def _covered(view: View) -> bool:
    return view.mixture_weight >= COVERING_WEIGHT


def _too_little(view: View) -> Iterator[Concern]:
    if view.n_rows < FEW_ROWS:
        yield Concern(
            f"The table has only {counted(view.n_rows, 'row')}, too few to check the model. "
            "If it was also fitted on so few, it finds only gross anomalies.",
            code=WarningCode.FEW_ROWS,
        )
    if not any(view.parents):
        yield Concern(
            "The graph has no edges, so each column is judged alone, and recording errors "
            "cannot be told from real changes.",
            code=WarningCode.NO_EDGES,
        )


def _missing_codes(view: View) -> Iterator[Concern]:
    names, observed = view.dag.names, view.explanation.observed
    coded = {names[j]: j for j in view.table_order if view.missing_codes.get(j)}
    if warning := missing_code_warning(
        (name, observed.iloc[:, view.in_table[j]], view.missing_codes[j])
        for name, j in coded.items()
    ):
        remarks = {coded[name]: "has a code for missing" for name in warning.columns}
        yield Concern(warning.message, remarks, code=warning.code)


def _doubtful_zeros(view: View) -> Iterator[Concern]:
    if view.encodings is None or "missing_codes" in view.without:
        return
    recorded = view.sample.recorded.T
    numeric = [j for j in view.table_order if view.levels(j) is None]
    categories = [recorded[j] for j in view.table_order if j not in numeric]
    numbers = [view.plain(j, recorded[j]) for j in numeric]
    if columns := [numeric[k] for k in lost_zeros(numbers, categories, DOUBTFUL_DISTANCE)]:
        yield Concern(
            f"The zeros in {listed(_names(view, columns))} lie apart from the other values, and "
            "no other column explains them. They were taken as real. If they mean “missing”, "
            "blank them.",
            dict.fromkeys(columns, "zeros may be gaps"),
            code=WarningCode.DOUBTFUL_ZEROS,
        )


def _widened(view: View) -> Iterator[Concern]:
    marginals = (getattr(mechanism, "marginal", None) for mechanism in view.scm.mechanisms)
    weights = np.array([marginal.weight if marginal else 0.0 for marginal in marginals])
    if columns := _largest(weights, 0):
        yield Concern(
            f"The model cannot describe {listed(_names(view, columns))} well, and does not blame "
            "the data for that. There, a value that is common in its column is no longer checked "
            "against its causes; one that the column seldom holds is still found.",
            dict.fromkeys(columns, "checked loosely"),
            code=WarningCode.WIDENED,
        )


def _outside_range(view: View) -> Iterator[Concern]:
    values, shares = view.sample.recorded, np.zeros(len(view.dag))
    for j, children in enumerate(view.children):
        if not children:
            continue
        if view.encodings is None:
            seen = view.scm.replacements[j]
            outside = np.abs(values[:, j] - seen.low - seen.width / 2) > 0.55 * seen.width
        else:
            axis = view.scm.mechanisms[children[0]].axes[view.parents[children[0]].index(j)]
            outside = axis.excess(values[:, j]) > 0.5
        shares[j] = outside.mean() if outside.sum() >= FEWEST_WARNED_CELLS else 0
    if columns := _largest(shares, MANY_OUTSIDE):
        yield Concern(
            f"In up to {percent(shares.max())} of the rows, {doing(_names(view, columns), 'lie')} "
            "outside the range that the model has learned. Findings there rest on extrapolation; "
            "if such rows are normal, fit on more of them.",
            dict.fromkeys(columns, "outside the fitted range"),
            code=WarningCode.OUTSIDE_RANGE,
        )


def _many_flagged(view: View) -> Iterator[Concern]:
    shares = view.rates.sum(axis=1) * (view.counts.sum(axis=1) >= FEWEST_WARNED_CELLS)
    if columns := _largest(shares, MANY_FLAGGED):
        names = [f"{view.labels[j]} ({percent(shares[j])})" for j in columns]
        yield Concern(
            f"Many values are flagged in {listed(names)}. What is so common may be a second way "
            "of working, a code for a missing value, or a change since the fit.",
            dict.fromkeys(columns, "often flagged"),
            code=WarningCode.MANY_FLAGGED,
        )


def _cut_short(view: View) -> Iterator[Concern]:
    if n_rows := int(np.sum(getattr(view.explanation, "cut_short", 0))):
        yield Concern(cut_short_message(n_rows), code=WarningCode.CUT_SHORT)


def _missing_edges(view: View, residuals: Floats, bases: Sequence[Floats]) -> Iterator[Concern]:
    """Given its parents, a column must be independent of all but its descendants."""
    # The mixture makes up for the scores but not the kinds, so a given graph is worth mending.
    if _covered(view) and view.explanation.graph_learned:
        return
    shares = np.array(
        [
            explained_shares(np.column_stack([basis, np.nan_to_num(residuals[:, k])]), residuals)
            for k, basis in enumerate(bases)
        ]
    )
    graph = nx.DiGraph(dict(enumerate(view.children)))
    for j, parents in enumerate(view.parents):
        shares[[j, *parents, *nx.descendants(graph, j)], j] = 0
    tags: dict[int, str] = {}
    pairs: dict[frozenset[int], str] = {}
    for j in _largest(shares.max(axis=0), LARGE_SHARE):
        # The noise of a missing parent's child is related too, but the parent itself adds most.
        known, target = [bases[k] for k in view.parents[j]], residuals[:, [j]]
        gains = {
            k: explained_shares(np.hstack([*known, bases[k]]), target).item()
            for k in _largest(shares[:, j], LARGE_SHARE / 2)[:MOST_SUGGESTED_EDGES]
        }
        k = max(gains, key=gains.__getitem__)
        # A strong missing edge hides anomalies in noise; a weaker one only misjudges those found.
        if gains[k] < GROSS_SHARE and view.counts[[j, k]].sum() < FEWEST_WARNED_CELLS:
            continue
        tags[j] = f"also related to {view.labels[k]}"
        pairs.setdefault(frozenset((j, k)), f"{view.labels[j]} with {view.labels[k]}")
    if pairs:
        yield Concern(
            "Some columns move together more than the graph explains: "
            f"{listed(list(pairs.values()), MOST_PAIRS)}. An edge may be missing or reversed, "
            "or they share a cause that is not in the table.",
            tags,
            code=WarningCode.MISSING_EDGE,
        )


def _flagged_together(view: View) -> Iterator[Concern]:
    rows, columns, _ = view.findings
    flags = np.zeros((view.n_rows, len(view.dag)), bool)
    flags[rows, columns] = True
    both = np.array([flags[rows[columns == j]].sum(axis=0) for j in range(len(view.dag))])
    alone = np.diag(both)
    # Columns that are flagged in most rows coincide anyway.
    close = (both >= FLAGGED_TOGETHER_SHARE * np.maximum.outer(alone, alone)) & (
        both >= FEWEST_WARNED_CELLS
    )
    close &= both * view.n_rows > 2 * np.outer(alone, alone)
    groups = [sorted(g) for g in nx.connected_components(nx.Graph(close)) if len(g) > 1]
    if groups:
        names = "; ".join(listed(_names(view, group)) for group in groups[:MOST_PAIRS])
        yield Concern(
            f"These columns are mostly flagged in the same rows: {names}. They may share a cause "
            "or an instrument that the graph lacks, and then each such row is one event.",
            {j: "flagged with others" for group in groups for j in group},
            code=WarningCode.FLAGGED_TOGETHER,
        )


def _misfits(
    view: View, fits: Sequence[Fit], residuals: Floats, bases: Sequence[Floats]
) -> Iterator[Concern]:
    columns = []
    for j, fit in enumerate(fits):
        if len(levels := fit.known_levels) == 0:
            continue
        scatter = mean_square(residuals[:, j])
        harmful = view.counts[j].sum() >= FEWEST_WARNED_CELLS or scatter < TOO_NARROW
        # Rows that scatter too widely have changed since the fit, which the mixture shares.
        if scatter <= TOO_WIDE and (_covered(view) or not harmful):
            continue
        gap = np.abs(np.sort(levels) - (np.arange(len(levels)) + 0.5) / len(levels)).max()
        wrong_noise = gap > max(LARGE_GAP, kolmogi(SIGNIFICANCE) / np.sqrt(len(levels)))
        centre_and_spread = np.column_stack([residuals[:, j], np.abs(residuals[:, j])])
        if wrong_noise or any(
            explained_shares(bases[k], centre_and_spread).max() > LARGE_SHARE
            for k in view.parents[j]
        ):
            columns.append(j)
    if columns:
        yield Concern(
            f"The model fits {listed(_names(view, columns))} poorly: even normal rows do not "
            "scatter as it expects. Findings there may be false, and real ones missed.",
            dict.fromkeys(columns, "poor fit"),
            code=WarningCode.POOR_FIT,
        )


def _drifts(view: View, residuals: Floats) -> Iterator[Concern]:
    periods = np.eye(N_PERIODS)[np.arange(len(residuals)) * N_PERIODS // len(residuals)]
    # A drift that the fit saw is part of the noise, and causes no flag.
    columns = [
        j
        for j in _largest(explained_shares(periods, residuals), LARGE_SHARE)
        if mean_square(residuals[:, j]) > TOO_WIDE or _findings_bunch(view, j)
    ]
    if columns:
        yield Concern(
            f"{doing(_names(view, columns), 'drift')} from the first rows to the last in a way "
            "that the graph does not explain, and far enough to cause findings. Read those in "
            "neighbouring rows as one event, or fit on a stable period.",
            dict.fromkeys(columns, "drifts over the rows"),
            code=WarningCode.DRIFT,
        )


def _findings_bunch(view: View, j: int) -> bool:
    rows, columns, _ = view.findings
    counts = np.bincount(rows[columns == j] * N_PERIODS // view.n_rows, minlength=N_PERIODS)
    if counts.sum() < FEWEST_WARNED_CELLS:
        return False
    surplus = np.maximum(counts - counts.mean(), 0).sum() / counts.sum()
    chance = chdtrc(N_PERIODS - 1, N_PERIODS * counts.var() / counts.mean())
    return bool(surplus >= UNEVEN_SHARE and chance < SIGNIFICANCE)


def _idle_edges(view: View) -> Iterator[Concern]:
    """Only for a column with no other: a true graph often has some edges too weak to see."""
    idle = view.idle_edges
    columns = [
        j
        for j, ks in enumerate(view.parents)
        if ks and all((k, j) in idle for k in ks) and view.counts[[j, *ks]].any()
    ]
    if columns:
        edges = [f"{view.labels[k]} → {view.labels[j]}" for j in columns for k in view.parents[j]]
        yield Concern(
            f"No effect shows in these rows along {listed(edges)}. The graph may have the wrong "
            f"causes for {listed(_names(view, columns))}.",
            dict.fromkeys(columns, "ignores its causes"),
            code=WarningCode.IDLE_EDGE,
        )


def _largest(shares: Floats, least: float) -> list[int]:
    return [j for j in np.argsort(-shares, kind="stable").tolist() if shares[j] > least]
