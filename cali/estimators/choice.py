"""One call for a table or a log."""

from collections.abc import Hashable
from typing import Any

from cali import plus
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
        return plus.explain(frame, graph, **settings)
    from cali.estimators.time import CALITime  # a table need not wait for its import

    return CALITime(graph, time=time, series=series, **settings).fit(frame).explain(frame)
