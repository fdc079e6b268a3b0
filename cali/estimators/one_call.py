"""One call for a table or a log."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from cali.errors import InputError
from cali.estimators.tables.explainer import TableExplainer
from cali.results.explanation import PosteriorExplanation
from cali.runtime.progress import Progress


def explain(
    frame: Any,
    graph: Any = None,
    *,
    time: Hashable = None,
    series: Hashable = None,
    reference: Any = None,
    healthy: bool | None = None,
    false_alarms: float | None = None,
    verdicts: Any = None,
    progress: Progress = False,
    **settings: Any,
) -> PosteriorExplanation:
    """Fit `CALIPlus` to a table and explain its rows; with `time` or `series`, fit `CALITime`.

    Parameters
    ----------
    reference : table, optional
        Learn what is normal from these rows, and not from `frame`.
    healthy : bool, optional
        For logs: whether the one to learn from is free of faults. A `reference` is taken to be,
        and `frame` is not.
    false_alarms : float, optional
        For logs: about how many false episodes in 1,000 healthy rows you will bear.
    verdicts : file, table or list of dicts, optional
        What you know of some cells of `frame`. See `CALIPlus.explain`.
    progress, **settings
        These go to the estimator's `fit`, and to its constructor.
    """
    training = frame if reference is None else reference
    of_logs = {"healthy": healthy, "false_alarms": false_alarms}
    given = {name: value for name, value in of_logs.items() if value is not None}
    if time is None and series is None and not isinstance(frame, pd.Series):
        if given:
            raise InputError(
                f"{next(iter(given))} is for logs. Leave it out, or name the log's time with time=."
            )
        table = TableExplainer(graph, **settings).fit(training, progress=progress)
        return table.explain(frame, verdicts)
    from cali.estimators.logs.explainer import LogExplainer  # a table need not wait for its import

    settings |= {"healthy": reference is not None} | given
    model = LogExplainer(graph, time=time, series=series, **settings)
    return model.fit(training, progress=progress).explain(frame, verdicts)
