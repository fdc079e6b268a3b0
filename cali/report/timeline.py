"""The timeline of a log: a lane for each column, with its readings and its episodes."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from cali.report.curves import Curves, Scale, line, path
from cali.report.episodes import Narrator
from cali.report.ruler import Ruler
from cali.report.time_axis import TimeAxis

TIMELINE_WIDTH, LANE_HEIGHT = (
    1000,
    28,
)  # of the readings, in their own units; all else is in percent of the width
MOST_LANES, QUIET_LANES = 40, 20  # columns without episodes are drawn only up to the second
MOST_MARKS = 2_000
LEAST_MARK = 0.4
SHORT = 13  # characters of a name
TIMELINE_BINS, TICKS = 330, 9


def lay_out_timeline(narrator: Narrator, axis: TimeAxis, curves: Curves) -> dict[str, Any]:
    """With several series, a lane is a column in one of them. The worst episodes come first."""
    explanation, across = narrator.explanation, Ruler(axis.x, 0, 100)
    found, names = explanation.episodes.head(MOST_MARKS), explanation.scores.columns
    lanes: dict[tuple[int, int], list[dict[str, Any]]] = {}
    lines = zip(found["column"], found["kind"], found["event"], narrator.spans, strict=False)
    for rank, (name, kind, event, span) in enumerate(lines):
        key = (axis.series_of(axis.order[span[0]]).start, int(names.get_loc(name)))
        if key in lanes or len(lanes) < MOST_LANES:
            left, right = across(axis.x[span]).tolist()
            width = max(right - left, LEAST_MARK)
            mark = {"rank": rank, "kind": kind, "event": event, "width": round(width, 2)}
            lanes.setdefault(key, []).append(mark | {"x": round((left + right - width) / 2, 2)})
    if explanation.series is None or not lanes:
        for j in range(len(names)):
            if len(lanes) < QUIET_LANES:
                lanes.setdefault((0, j), [])

    def lane(place: int, name: Hashable, marks: list[dict[str, Any]]) -> dict[str, Any]:
        row = int(axis.order[place])
        window, series = axis.series_of(row), explanation.series
        values = curves.values(explanation.observed, name, axis.order[window])
        x, y = line(axis.x[window], values, across, TIMELINE_BINS)
        return {
            "name": narrator.labels[name],
            "series": None if series is None else narrator.series_labels[series.iloc[row]],
            "path": path(x * TIMELINE_WIDTH / 100, Scale.covering(y, LANE_HEIGHT - 4, 4)(y)),
            # A short one lies on top of a long one, so that both can be chosen.
            "marks": sorted(marks, key=lambda mark: (-mark["width"], -mark["rank"])),
        }

    drawn = [lane(place, names[j], lanes[place, j]) for place, j in sorted(lanes)]
    return {
        "width": TIMELINE_WIDTH,
        "lane": LANE_HEIGHT,
        "lanes": drawn,
        "has_short_names": all(len(it["name"]) <= SHORT and not it["series"] for it in drawn),
        "ticks": axis.ticks(across, TICKS),
        "cuts": across.cuts,
        "n_marks": sum(map(len, lanes.values())),
        "n_columns": len(np.unique([j for _, j in lanes])),
    }
