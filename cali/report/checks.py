"""Warnings that the graph looks wrong or that the model does not hold.

Each asks for an effect that is large as well as significant: on a long table, every model is
significantly wrong.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import networkx as nx
import numpy as np
from numpy.polynomial.legendre import legvander
from scipy import sparse, stats

from cali.arrays import Floats
from cali.explanation import Explanation
from cali.report.fit import Fit, measure_fits
from cali.report.view import View
from cali.report.wording import counted, doing, listed, percent

MOST_PAIRS, MOST_CANDIDATES = 3, 5
FEW_ROWS = 100
MANY_FLAGGED, MANY_OUTSIDE, FEWEST_CELLS = 0.08, 0.1, 10
LARGE_SHARE, CHANCE = 0.1, 1e-7  # of the variance of a mechanism's residuals
LARGE_GAP = 0.1  # between the fitted and the actual distribution function
TOGETHER = 0.7
N_PERIODS, MOST_GROUPS = 10, 8


@dataclass(frozen=True)
class Concern:
    """A warning, and the few words that stand for it beside each of its columns."""

    text: str
    tags: dict[int, str] = field(default_factory=dict)


def model_warnings(model: Any, explanation: Explanation) -> list[str]:
    """Plain warnings that the graph looks wrong or the model does not hold: at most nine."""
    view = View(model, explanation)
    return [concern.text for concern in find_concerns(view, measure_fits(view))]


def find_concerns(view: View, fits: Sequence[Fit]) -> list[Concern]:
    """One from each check that fails, the gravest first."""
    concerns = [*_too_little(view), *_outside_range(view), *_many_flagged(view)]
    if view.n_rows >= FEW_ROWS:
        residuals = np.column_stack([fit.residuals for fit in fits])
        bases = [_basis(view, k) for k in range(len(fits))]
        concerns += _missing_edges(view, residuals, bases)
        concerns += _flagged_together(view)
        concerns += _misfits(view, fits, residuals, bases)
        concerns += _drifts(view, residuals)
        concerns += _idle_edges(view)
    return concerns


def _names(view: View, columns: Sequence[int]) -> list[str]:
    return [view.labels[j] for j in columns]


def _too_little(view: View) -> Iterator[Concern]:
    if view.n_rows < FEW_ROWS:
        yield Concern(
            f"The table has only {counted(view.n_rows, 'row')}, too few to check the model. "
            "If it was also fitted on so few, it finds only gross anomalies."
        )
    if not any(view.parents):
        yield Concern(
            "The graph has no edges, so each column is judged alone, and recording errors "
            "cannot be told from real changes."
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
        shares[j] = outside.mean() if outside.sum() >= FEWEST_CELLS else 0
    if columns := _largest(shares, MANY_OUTSIDE):
        yield Concern(
            f"In up to {percent(shares.max())} of the rows, {doing(_names(view, columns), 'lie')} "
            "outside the range that the model has learned. Findings there rest on extrapolation; "
            "if such rows are normal, fit on more of them.",
            dict.fromkeys(columns, "outside the fitted range"),
        )


def _many_flagged(view: View) -> Iterator[Concern]:
    shares = view.rates.sum(axis=1) * (view.counts.sum(axis=1) >= FEWEST_CELLS)
    if columns := _largest(shares, MANY_FLAGGED):
        names = [f"{view.labels[j]} ({percent(shares[j])})" for j in columns]
        yield Concern(
            f"Many values are flagged in {listed(names)}. What is so common may be a second way "
            "of working, a code for a missing value, or a change since the fit.",
            dict.fromkeys(columns, "often flagged"),
        )


def _missing_edges(view: View, residuals: Floats, bases: Sequence[Floats]) -> Iterator[Concern]:
    """Given its parents, a column must be independent of all but its descendants."""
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
        k = max(
            _largest(shares[:, j], LARGE_SHARE / 2)[:MOST_CANDIDATES],
            key=lambda k: explained_shares(np.hstack([*known, bases[k]]), target).item(),
        )
        tags[j] = f"also related to {view.labels[k]}"
        pairs.setdefault(frozenset((j, k)), f"{view.labels[j]} with {view.labels[k]}")
    if pairs:
        yield Concern(
            "Some columns move together more than the graph explains: "
            f"{listed(list(pairs.values()), MOST_PAIRS)}. An edge may be missing or reversed, "
            "or they share a cause that is not in the table.",
            tags,
        )


def _flagged_together(view: View) -> Iterator[Concern]:
    rows, columns, _ = view.findings
    flags = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (view.n_rows, len(view.dag)))
    both = (flags.T @ flags).toarray()
    alone = np.diag(both)
    # Columns that are flagged in most rows coincide anyway.
    close = (both >= TOGETHER * np.maximum.outer(alone, alone)) & (both >= FEWEST_CELLS)
    close &= both * view.n_rows > 2 * np.outer(alone, alone)
    groups = [sorted(g) for g in nx.connected_components(nx.Graph(close)) if len(g) > 1]
    if groups:
        names = "; ".join(listed(_names(view, group)) for group in groups[:MOST_PAIRS])
        yield Concern(
            f"These columns are mostly flagged in the same rows: {names}. They may share a cause "
            "or an instrument that the graph lacks, and then each such row is one event.",
            {j: "flagged with others" for group in groups for j in group},
        )


def _misfits(
    view: View, fits: Sequence[Fit], residuals: Floats, bases: Sequence[Floats]
) -> Iterator[Concern]:
    columns = []
    for j, fit in enumerate(fits):
        if len(levels := fit.known_levels) == 0:
            continue
        gap = np.abs(np.sort(levels) - (np.arange(len(levels)) + 0.5) / len(levels)).max()
        wrong_noise = gap > max(LARGE_GAP, stats.kstwobign.isf(CHANCE) / np.sqrt(len(levels)))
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
        )


def _drifts(view: View, residuals: Floats) -> Iterator[Concern]:
    periods = np.eye(N_PERIODS)[np.arange(len(residuals)) * N_PERIODS // len(residuals)]
    if columns := _largest(explained_shares(periods, residuals), LARGE_SHARE):
        yield Concern(
            f"{doing(_names(view, columns), 'drift')} from the first rows to the last in a way "
            "that the graph does not explain. Unless the table is merely sorted, its rows are "
            "not independent, and the findings are less sure than stated.",
            dict.fromkeys(columns, "drifts over the rows"),
        )


def _idle_edges(view: View) -> Iterator[Concern]:
    """Only for a column with no other: a true graph often has some edges too weak to see."""
    idle = view.idle_edges
    columns = [j for j, ks in enumerate(view.parents) if ks and all((k, j) in idle for k in ks)]
    if columns:
        edges = [f"{view.labels[k]} → {view.labels[j]}" for j in columns for k in view.parents[j]]
        yield Concern(
            f"No effect shows in these rows along {listed(edges)}. The graph may have the wrong "
            f"causes for {listed(_names(view, columns))}.",
            dict.fromkeys(columns, "ignores its causes"),
        )


def _largest(shares: Floats, least: float) -> list[int]:
    return [j for j in np.argsort(-shares, kind="stable").tolist() if shares[j] > least]


def _basis(view: View, k: int) -> Floats:
    """Functions of a column in the sampled rows, zero where it is not normal."""
    normal = view.sample.normal[:, k]
    values = view.sample.recorded[normal, k]
    if view.levels(k) is None:
        known = legvander(2 * stats.rankdata(values) / (len(values) + 1) - 1, 4)[:, 1:]
    else:
        commonest = np.argsort(-np.bincount(values.astype(int)))[:MOST_GROUPS]
        known = values[:, None] == commonest
    basis = np.zeros((len(normal), known.shape[1]))
    basis[normal] = known
    return basis


def explained_shares(basis: Floats, targets: Floats) -> Floats:
    """R² of each target on the basis, or zero where chance could give as much.

    A target's NaNs count as its mean, which can only lower its R².
    """
    known = ~np.isnan(targets)
    n_known = known.sum(axis=0)
    centred = np.where(known, targets - np.nansum(targets, axis=0) / np.maximum(n_known, 1), 0)
    directions, sizes, _ = np.linalg.svd(basis - basis.mean(axis=0), full_matrices=False)
    directions = directions[:, sizes > 1e-6]
    shares = ((directions.T @ centred) ** 2).sum(axis=0) / ((centred**2).sum(axis=0) + 1e-12)
    by_chance = stats.chi2.isf(CHANCE, max(directions.shape[1], 1))
    return np.where(shares * n_known > by_chance, shares, 0.0)
