"""The timeline of a log: a lane for each column, with its readings and its episodes."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from cali.report.curves import Curves, Scale, decimate, path
from cali.report.time_axis import TimeAxis
from cali.results.log import LogExplanation
from cali.results.wording import label

WIDTH, LEFT, RIGHT, LANE = 1180, 170, 1160, 34
MOST_LANES, QUIET_LANES = 24, 16  # columns without episodes are drawn only up to the second
MOST_MARKS = 2_000
LEAST_MARK = 4
BINS = 330


def lay_out_timeline(explanation: LogExplanation, axis: TimeAxis, curves: Curves) -> dict[str, Any]:
    """With several series, a lane is a column in one of them. The worst episodes come first."""
    across = Scale.covering(axis.x, LEFT, RIGHT)
    found, names = explanation.episodes.head(MOST_MARKS), explanation.scores.columns
    lanes: dict[tuple[int, int], list[dict[str, Any]]] = {}
    for rank, (name, kind) in enumerate(zip(found["column"], found["kind"], strict=True)):
        ends = explanation.episode_rows(rank)[[0, -1]]
        key = (axis.series_of(ends[0]).start, int(names.get_loc(name)))
        if key in lanes or len(lanes) < MOST_LANES:
            left, right = across(axis.x[axis.places[ends]]).tolist()
            width = max(right - left, LEAST_MARK)
            x = round((left + right - width) / 2, 1)
            mark = {"rank": rank, "kind": kind, "x": x, "width": round(width, 1)}
            lanes.setdefault(key, []).append(mark)
    if explanation.series is None or not lanes:
        for j in range(len(names)):
            if len(lanes) < QUIET_LANES:
                lanes.setdefault((0, j), [])

    def lane(place: int, name: Hashable, marks: list[dict[str, Any]]) -> dict[str, Any]:
        row = int(axis.order[place])
        window, series = axis.series_of(row), explanation.series
        values = curves.values(explanation.observed, name, axis.order[window])
        x, y = decimate(axis.x[window], values, BINS)
        return {
            "name": label(name),
            "series": None if series is None else label(series.iloc[row]),
            "path": path(across(x), Scale.covering(y, LANE - 5, 5)(y)),
            "marks": marks[::-1],  # the worst on top
        }

    return {
        "width": WIDTH,
        "left": LEFT,
        "right": RIGHT,
        "lane": LANE,
        "lanes": [lane(place, names[j], lanes[place, j]) for place, j in sorted(lanes)],
        "ticks": [(round(across(x)), text) for x, text in axis.ticks(across.low, across.high, 10)],
        "n_marks": sum(map(len, lanes.values())),
        "n_columns": len(np.unique([j for _, j in lanes])),
    }
