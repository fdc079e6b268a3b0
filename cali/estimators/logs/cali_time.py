"""CALITime: the estimator for logs."""

from cali.estimators.logs.explainer import LogExplainer
from cali.estimators.sklearn_interface import Repairer, taking_x


@taking_x
class CALITime(LogExplainer, Repairer):
    """Faults of sensors and of the process in a log, whose rows follow one another in time.

    Fit it on a healthy period and explain another, or fit and explain one log with faults in it.
    `learn` teaches it your verdicts on what it has found.

    Parameters
    ----------
    graph : whatever `CALIPlus` takes, or (cause, effect, lag) triples
        The causal graph, which may have loops. An edge's `lag` is in rows, and is learned where
        it is not given. None lets every column depend on all others.
    time : column, optional
        The times: dates or numbers, in a column or a level of the index. Without it, they are the
        dates or durations in the index; without those, rows are in order and evenly spaced.
    series : column, optional
        Tells apart several machines that work alike. Each keeps its own usual levels.
    trusted : collection of columns
        Columns that are never recorded wrongly, such as set points and valve positions.
    repair_from : float
        The least `p_measurement` at which `repaired` overwrites a measurement error.
    max_fit_rows : int
        A longer log is fitted on evenly spread stretches with this many rows in all.
    random_state : int or None
        Seed of CALI+, which judges the single rows of a log that shows no memory.
    n_jobs : int
        Threads; -1 uses every core. Results do not depend on it.
    healthy : bool
        Whether the log to fit on is known to hold no faults. All that it does is then normal.
    false_alarms : float
        About how many false episodes in 1,000 healthy rows you will bear. Fewer widen the limits.

    Attributes
    ----------
    graph_ : DiGraph
        The graph in use, with the `lag` of each edge.
    columns_ : list
        The analysed columns: all but `time` and `series`.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> load = np.sin(np.arange(900) / 9) + 0.1 * rng.normal(size=900)
    >>> log = pd.DataFrame(load[:, None] + 0.05 * rng.normal(size=(900, 3)), columns=list("abc"))
    >>> log.loc[500:559, "b"] += 1
    >>> episodes = CALITime().fit(log).explain(log).episodes
    >>> episodes[["column", "kind", "shape", "start", "end"]].to_numpy().tolist()
    [['b', 'measurement', 'offset', 500, 559]]
    """

    saved_as = LogExplainer.saved_as
