"""Curves over time as SVG paths, whose length does not depend on the number of rows."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from cali.arrays import Floats, Ints
from cali.report.episodes import Episode, Narrator
from cali.report.ruler import LONG_PAUSE, Ruler
from cali.report.time_axis import TimeAxis, round_values
from cali.results.wording import label, number

PLOT_WIDTH, PLOT_LEFT, PLOT_RIGHT = 600, 62, 592  # of a plot, in its own units
MAIN_HEIGHT, WITNESS_HEIGHT = 150, 76
CURVE_BINS = 130
PLOTTED_WITNESSES = 3
VISIBLE = 0.15  # the share of a plot's height from which two curves can be told apart


@dataclass(frozen=True)
class Scale:
    """Maps values from `low` to `high` onto `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: Any) -> Any:
        if not self.high > self.low:
            return 0 * values + (self.start + self.end) / 2
        return self.start + (values - self.low) / (self.high - self.low) * (self.end - self.start)

    @classmethod
    def covering(cls, values: Floats, start: float, end: float) -> Scale:
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if len(values) else (0, 0)
        return cls(float(low), float(high), start, end)


def decimate(x: Floats, y: Floats, bins: int) -> tuple[Floats, Floats]:
    """The least and the greatest value in each stretch of time, so that no spike is lost.

    Missing values are passed over, and a NaN marks each long pause.
    """
    known = np.isfinite(y)
    x, y = np.maximum.accumulate(x[known]), y[known]
    if len(x) < 2:
        return x, y
    pause = max(LONG_PAUSE * float(np.median(np.diff(x[:10_000]))), 2 * (x[-1] - x[0]) / bins)
    if len(x) > 2 * bins:
        starts = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], bins, endpoint=False)))
        ends = np.r_[starts[1:], len(x)] - 1
        low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
        rising = y[ends] >= y[starts]
        y = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)]).ravel()
        x = np.column_stack([x[starts], x[ends]]).ravel()
    breaks = np.flatnonzero(np.diff(x) > pause) + 1
    return np.insert(x, breaks, np.nan), np.insert(y, breaks, np.nan)


def line(x: Floats, y: Floats, across: Ruler, bins: int) -> tuple[Floats, Floats]:
    """The places and the values of a decimated curve, which no cut is part of."""
    pieces = []
    for low, high in across.stretches.tolist():
        here = (x >= low) & (x <= high)
        xs, ys = decimate(x[here], y[here], max(round(bins * across.share(low, high)), 2))
        pieces.append(np.c_[np.array([across(xs), ys]), [np.nan, np.nan]])
    places, values = np.concatenate(pieces, axis=1)
    return places, values


def path(x: Floats, y: Floats) -> str:
    """Each piece starts with a line of no length, so that a lone point shows."""
    pieces, drawing = [], False
    for across, down in zip(x.round().tolist(), y.round().tolist(), strict=True):
        if across == across:
            pieces.append(
                f" {across:.0f} {down:.0f}" if drawing else f"M{across:.0f} {down:.0f}h0L"
            )
            pieces.append("" if drawing else f"{across:.0f} {down:.0f}")
        drawing = across == across
    return "".join(pieces)


class Curves:
    """The plots of a log's episodes."""

    def __init__(self, model: Any, narrator: Narrator, axis: TimeAxis) -> None:
        self._narrator, self._explanation, self._axis = narrator, narrator.explanation, axis
        self._encodings = dict(zip(model.columns_, model.encodings_, strict=True))

    def values(self, table: pd.DataFrame, name: Hashable, rows: Ints) -> Floats:
        """Numbers without the codes for a gap, or the positions of categories."""
        column = table.iloc[:, table.columns.get_loc(name)].take(rows)
        encoding = self._encodings[name]
        if self._levels(name):
            codes = pd.Index(encoding.levels, dtype=object).get_indexer(column.astype(object))
            return np.where(column.isna(), np.nan, np.where(codes < 0, len(encoding.levels), codes))
        values = column.to_numpy(dtype=float, na_value=np.nan)
        return np.where(np.isin(values, encoding.missing_codes), np.nan, values)

    def of_episode(self, episode: Episode) -> dict[str, Any]:
        axis, window = self._axis, self._axis.around(episode.rows)
        across = Ruler(axis.x[window], PLOT_LEFT, PLOT_RIGHT)
        left, right = across(axis.x[axis.places[episode.rows[[0, -1]]]]).tolist()
        plots = [self._plot(episode.column, window, across, MAIN_HEIGHT)]
        plots += self._difference(episode, window, across)
        for name in list(episode.witnesses)[:PLOTTED_WITNESSES]:
            plots.append(self._plot(name, window, across, WITNESS_HEIGHT) | {"is_witness": True})
            if episode.kind.name == "measurement":  # its readings are the evidence
                plots[-1]["expected"] = ""
        return {
            "band": (round(left - 2), round(max(right - left, 0) + 4)),
            "ticks": axis.ticks(across, 5),
            "cuts": across.cuts,
            "plots": [{"is_witness": False} | plot for plot in plots],
        }

    def _levels(self, name: Hashable) -> tuple[Any, ...]:
        dtype = self._explanation.observed.dtypes[name]
        is_number = types.is_numeric_dtype(dtype) and not types.is_bool_dtype(dtype)
        return () if is_number else self._encodings[name].levels or ()

    def _curves(self, name: Hashable, window: slice) -> dict[str, Floats]:
        rows = self._axis.order[window]
        tables = {"observed": self._explanation.observed, "expected": self._explanation.expected}
        curves = {key: self.values(table, name, rows) for key, table in tables.items()}
        return _rises(**curves) if self._narrator.is_counter(name) else curves

    def _plot(self, name: Hashable, window: slice, across: Ruler, height: int) -> dict[str, Any]:
        title = self._narrator.labels[name] + ", rise per row" * self._narrator.is_counter(name)
        curves, x = self._curves(name, window), self._axis.x[window]
        return {"name": title} | _drawn(x, curves, across, height, self._levels(name))

    def _difference(self, episode: Episode, window: slice, across: Ruler) -> list[dict[str, Any]]:
        """A plot of its own, if the column's swings would hide it."""
        observed, expected = self._curves(episode.column, window).values()
        gaps = observed - expected
        within = np.abs(gaps[self._axis.places[episode.rows] - window.start])
        within = within[np.isfinite(within)]
        if self._levels(episode.column) or not within.any():
            return []
        if np.quantile(within, 0.75) > VISIBLE * (np.nanmax(observed) - np.nanmin(observed)):
            return []
        curves = {"observed": gaps, "expected": 0 * gaps}
        drawn = _drawn(self._axis.x[window], curves, across, WITNESS_HEIGHT, ())
        return [{"name": "Recorded minus expected"} | drawn]


def _drawn(
    x: Floats, curves: dict[str, Floats], across: Ruler, height: int, levels: tuple[Any, ...]
) -> dict[str, Any]:
    lines = {key: line(x, y, across, CURVE_BINS) for key, y in curves.items()}
    down = Scale.covering(np.concatenate([y for _, y in lines.values()]), height - 5, 5)
    values = round_values(down.low, down.high, 4 if height < MAIN_HEIGHT else 5)
    ticks = [(y, number(y, (down.high - down.low) / 10)) for y in values]
    if levels:
        shown = [y for y in round_values(down.low, down.high, 5) if y == int(y)]
        ticks = [(y, label([*levels, "other"][int(y)], 9)) for y in shown]
    paths = {key: path(xs, down(ys)) for key, (xs, ys) in lines.items()}
    return {"height": height, "ticks": [(round(down(y)), text) for y, text in ticks]} | paths


def _rises(observed: Floats, expected: Floats) -> dict[str, Floats]:
    """A counter is judged by its rise, which its total would hide. A restart is left out."""
    before = pd.Series(observed).ffill().shift().to_numpy()
    before = np.where((expected < before) & (expected == observed), np.nan, before)
    return {"observed": observed - before, "expected": expected - before}
