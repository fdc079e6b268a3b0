"""What each scatter plot shows. The page and matplotlib draw the same panels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats
from cali.report.cases import EXPECTED_VALUE, RECORDED_VALUE, SUGGESTED_VALUE, Case
from cali.results.view import View
from cali.results.wording import label

MOST_NEIGHBOURS = 2  # parents, and children, of one finding
FARTHEST_MARK = 5.0  # spans of the normal values; a mark farther out is drawn at the edge
MOST_TICKS = 12
Point = tuple[float, float]


@dataclass(frozen=True)
class Series:
    """What an axis shows: the values of the normal rows (NaN in others), and their range."""

    name: str
    values: Floats
    low: float
    high: float
    ticks: list[tuple[int, str]] | None = None


@dataclass(frozen=True)
class Panel:
    """`x` and `y` are positions in `Panels.series`; `beyond` says that a mark is off the scale."""

    title: str
    x: int
    y: int
    x_limits: Point
    y_limits: Point
    diagonal: bool
    recorded: Point | None = None
    expected: Point | None = None
    beyond: bool = False


class Panels:
    """The series are each column, then each column's expected value, then the row's position."""

    def __init__(self, view: View, most_points: int) -> None:
        self.view, self.n_columns = view, len(view.dag)
        self._rng = np.random.default_rng(0)
        rows = view.background
        rows = rows.take(np.sort(self._rng.permutation(len(rows.positions))[:most_points]))
        self.series = [
            self._series(j, name, np.where(rows.normal[:, j], rows.recorded[:, j], np.nan))
            for j, name in enumerate(view.labels)
        ]
        for j, name in enumerate(view.labels):
            usable = view.normal_family(j, rows) & bool(view.parents[j])
            expected = np.where(usable, rows.expected[:, j], np.nan)
            self.series.append(self._series(j, f"expected {name}", expected))
        positions = rows.positions.astype(float) + 1
        self.series.append(Series("position in the table", positions, 0, float(positions[-1])))

    def of_mechanism(self, j: int) -> list[Panel]:
        """A column against its expected value, its strongest parents and the row's position."""
        if j in self.view.outside:
            return []
        parents = self.view.strongest_parents(j)
        xs = [self.n_columns + j] * bool(parents) + parents[:MOST_NEIGHBOURS]
        return [self._panel(x, j) for x in [*xs, 2 * self.n_columns]]

    def of_case(self, case: Case) -> list[Panel]:
        """Parents → column, then column → children.

        A plot against one of several parents hides the others, so the plot against the expected
        value, which joins them all, comes with it.
        """
        view, j = self.view, case.column
        if j in view.outside:
            return []
        recorded, suggested, expected = view.plain(j, case.values)[
            [RECORDED_VALUE, SUGGESTED_VALUE, EXPECTED_VALUE]
        ]
        parents = view.strongest_parents(j)
        xs = {k: view.plain(k, case.true[k]).item() for k in parents[:MOST_NEIGHBOURS]}
        if len(parents) > 1:
            xs[self.n_columns + j] = suggested
        if not parents:
            xs[2 * self.n_columns] = case.row + 1
        panels = [self._panel(k, j, (x, recorded), (x, expected)) for k, x in xs.items()]

        for place, witness in enumerate(case.witnesses[:MOST_NEIGHBOURS]):
            c = witness.column
            y = view.plain(c, case.true[c]).item()
            panels.append(self._panel(j, c, (recorded, y), (expected, y)))
            if place == 0 and len(view.parents[c]) > 1 and view.levels(c) is None:
                typical = view.plain(c, witness.typical)
                marks = (typical[RECORDED_VALUE], y), (typical[EXPECTED_VALUE], y)
                panels.append(self._panel(self.n_columns + c, c, *marks))
        return panels

    def _series(self, j: int, name: str, z: Floats) -> Series:
        values = self.view.plain(j, z)
        if (levels := self.view.levels(j)) is not None:
            step = -(-len(levels) // MOST_TICKS)
            ticks = [(k, label(levels[k], 12)) for k in range(0, len(levels), step)]
            jitter = self._rng.uniform(-0.25, 0.25, len(values))
            return Series(name, values + jitter, -0.4, len(levels) - 0.6, ticks)
        known = values[np.isfinite(values)]
        if len(known) == 0:
            known = self.view.plain(j, 0.0)
        # A value that slipped through unflagged must not squeeze all the others.
        first, last = np.quantile(known, [0.01, 0.99], method="nearest")
        known = known[(known >= 2 * first - last) & (known <= 2 * last - first)]
        low, high = float(known.min()), float(known.max())
        margin = 0.0 if high > low else abs(low) / 10 or 1.0
        values[(values < low) | (values > high)] = np.nan
        return Series(name, values, low - margin, high + margin)

    def _panel(self, x: int, y: int, *marks: Point) -> Panel:
        diagonal = x == self.n_columns + y
        title = f"{self.series[x].name} → {self.series[y].name}"
        if diagonal:
            title = f"{self.series[y].name} against all its causes"
        elif x == 2 * self.n_columns:
            title = f"{self.series[y].name} along the table"
        wanted = np.nan_to_num(np.reshape(marks, (-1, 2)))
        (xs, x_limits), (ys, y_limits) = (
            _fit_in(self.series[k], wanted[:, axis]) for axis, k in enumerate((x, y))
        )
        if not marks:
            return Panel(title, x, y, x_limits, y_limits, diagonal)
        recorded, expected = zip(xs.tolist(), ys.tolist(), strict=True)
        beyond = not np.array_equal([recorded, expected], wanted)
        return Panel(title, x, y, x_limits, y_limits, diagonal, recorded, expected, beyond)


def _fit_in(series: Series, marks: Floats) -> tuple[Floats, Point]:
    """Where to draw the marks, and the axis limits that hold them and the normal values."""
    span = series.high - series.low
    near = (marks >= series.low - FARTHEST_MARK * span) & (
        marks <= series.high + FARTHEST_MARK * span
    )
    low, high = marks[near].min(initial=series.low), marks[near].max(initial=series.high)
    marks = np.clip(marks, low - (high - low) / 2, high + (high - low) / 2)
    low, high = float(marks.min(initial=low)), float(marks.max(initial=high))
    return marks, (low - 0.06 * (high - low), high + 0.06 * (high - low))
