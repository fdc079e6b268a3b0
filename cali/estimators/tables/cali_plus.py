"""CALI+: the recommended estimator."""

from typing import Any

from cali.estimators.sklearn_interface import Estimator, Repairer, taking_x
from cali.estimators.tables.explainer import PARTS, TableExplainer
from cali.results.explanation import PosteriorExplanation

__all__ = ["PARTS", "CALIPlus", "explain"]


@taking_x
class CALIPlus(TableExplainer, Repairer, Estimator):
    """Posterior probabilities of both kinds of anomaly for every cell, and repairs.

    Columns may be numeric, categorical or boolean, and may have missing values. The mechanisms,
    the noise, the anomaly rates and the values that anomalies take are all learned from the
    contaminated table: there is no threshold to set.

    Parameters
    ----------
    graph : DiGraph, (cause, effect) pairs, dict of children, edge table, matrix, text or path
        The causal graph over the columns. None learns one.
    required_edges, forbidden_edges : (cause, effect) pairs
        Edges that a learned graph must have, and must not have.
    order : sequence of columns, optional
        In a learned graph, none of these columns is a cause of one listed before it.
    trusted : collection of columns
        Columns that are never recorded wrongly, such as set points and prices.
    rates : float, dict or DataFrame, columns × ("measurement", "mechanistic"), optional
        Known prior probabilities of each kind in a cell. Those left out, or NaN, are learned.
    repair_from : float
        The least `p_measurement` at which `repaired` overwrites a measurement error.
    max_fit_rows : int
        A longer table is fitted on a random sample of this many rows.
    random_state : int or None
        Seed of that sample, and of the jitter that undoes rounding during the fit.
    n_jobs : int
        Threads; -1 uses every core. Results do not depend on it.
    without : collection of str
        Parts of the model to leave out, for ablation studies: "learned_replacement", "refits",
        "mixtures", "spread", "interactions", "warp", "widening", "regimes", "missing_codes",
        "angles", "gaps", "fallback", "slips", "relations", "words", "dates".

    Attributes
    ----------
    graph_ : DiGraph
        The graph in use, with every column as a node. A learned one has the attributes that
        `learn_graph` gives it.
    missing_codes_ : dict
        The numbers that are taken for gaps, by column.
    relations_ : list of str
        The exact relations, dependencies and distances of dates that were learned.
    rates_ : DataFrame, columns × ("measurement", "mechanistic", "undetermined")
        How often each kind strikes each column. A sink has only the joint, undetermined rate.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> noise = np.random.default_rng(0).normal(size=(500, 3))
    >>> frame = pd.DataFrame(noise.cumsum(axis=1), columns=["a", "b", "c"])
    >>> frame.loc[7, "b"] += 12
    >>> result = CALIPlus(graph=[("a", "b"), ("b", "c")]).fit(frame).explain(frame)
    >>> result.kinds.loc[7].tolist()
    ['clean', 'measurement', 'clean']
    """

    saved_as = TableExplainer.saved_as


def explain(frame: Any, graph: Any = None, **settings: Any) -> PosteriorExplanation:
    """Fit `CALIPlus` to a table and explain its rows; `settings` go to its constructor."""
    return CALIPlus(graph, **settings).fit(frame).explain(frame)
