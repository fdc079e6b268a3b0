"""One call for a table or a log."""

from collections.abc import Hashable
from typing import Any

from cali.estimators.table import TableExplainer
from cali.explanation import PosteriorExplanation


def explain(
    frame: Any,
    graph: Any = None,
    *,
    time: Hashable = None,
    series: Hashable = None,
    **settings: Any,
) -> PosteriorExplanation:
    """Fit `CALIPlus` to a table and explain its rows; with `time` or `series`, fit `CALITime`.

    `settings` go to the estimator's constructor.
    """
    if time is None and series is None:
        return TableExplainer(graph, **settings).fit(frame).explain(frame)
    from cali.estimators.log import LogExplainer  # a table need not wait for its import

    model = LogExplainer(graph, time=time, series=series, **settings)
    return model.fit(frame).explain(frame)
