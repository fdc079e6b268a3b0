"""One call for a table or a log."""

from collections.abc import Hashable
from typing import Any

from cali.estimators.table import TableExplainer
from cali.results.explanation import PosteriorExplanation
from cali.runtime.progress import Progress


def explain(
    frame: Any,
    graph: Any = None,
    *,
    time: Hashable = None,
    series: Hashable = None,
    progress: Progress = False,
    **settings: Any,
) -> PosteriorExplanation:
    """Fit `CALIPlus` to a table and explain its rows; with `time` or `series`, fit `CALITime`.

    `settings` go to the estimator's constructor, and `progress` to its `fit`.
    """
    if time is None and series is None:
        return TableExplainer(graph, **settings).fit(frame, progress=progress).explain(frame)
    from cali.estimators.log import LogExplainer  # a table need not wait for its import

    model = LogExplainer(graph, time=time, series=series, **settings)
    return model.fit(frame, progress=progress).explain(frame)
