"""Checking dates by their distance from one another."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats
from cali.inputs.dates import as_days, as_moment, is_text, layout_of, like
from cali.inputs.frames import MIN_ROWS
from cali.model.robust import bulk_range, median, quantiles, robust_scale
from cali.slips.reasons import CellFinding, How, Reason

DISTANCE_ANOMALY_RATE = 0.002  # of anomalies in a distance
MOST_DAYS_OFF = 40_000.0  # days by which a wrong date may be off
IN_ORDER, OUT_OF_ORDER = 0.98, 1e-3  # if so many rows keep an order, the density of breaking it
OUT_OF_RANGE_WEIGHT = 0.02  # the weight of a true date outside its column's fitted range
DISTANCE_BANDWIDTH, N_KERNELS = 0.3, 100
SWAP_SHARE, YEAR_SHARE = 0.1, 0.05  # of the anomalies
MINUTE_IN_DAYS = 1 / 1440
DISTANCE_GRID = np.linspace(-25, 25, 1001)


@dataclass(frozen=True)
class DateColumn:
    """`low` and `high` are in days."""

    name: Hashable
    layout: str | None
    low: float
    high: float

    def plausibility(self, days: float) -> float:
        return 1.0 if self.low <= days <= self.high else OUT_OF_RANGE_WEIGHT


@dataclass(frozen=True)
class Distance:
    """The days from an earlier column to a later one: a kernel estimate over
    asinh((days - centre) / unit), with Student kernels at the `places`."""

    earlier: int
    later: int
    centre: float
    unit: float
    places: Floats
    ordered: bool

    @classmethod
    def of(cls, first: int, second: int, days: Floats) -> Distance:
        apart = days[:, second] - days[:, first]
        apart = apart[~np.isnan(apart)]
        if np.mean(np.sign(apart)) < 0:
            first, second, apart = second, first, -apart
        centre = median(apart)
        unit = max(robust_scale(apart), 1.0 if (apart % 1 == 0).mean() > 0.9 else MINUTE_IN_DAYS)
        y = np.arcsinh((apart - centre) / unit)
        low, high = bulk_range(y, reach=0.25)
        ordered = bool(np.mean(apart >= 0) >= IN_ORDER)
        places = quantiles(y[(y >= low) & (y <= high)], np.linspace(0.002, 0.998, N_KERNELS))
        return cls(first, second, centre, unit, places, ordered)

    def densities(self, apart: Floats) -> tuple[Floats, Floats]:
        """Per day: of a normal row, and of an anomalous one."""
        y = np.arcsinh((apart - self.centre) / self.unit)
        slopes = 1 / np.hypot(apart - self.centre, self.unit)
        normal = np.interp(y, DISTANCE_GRID, self._table) * slopes
        normal *= np.where(self.ordered & (apart < 0), OUT_OF_ORDER, 1)
        return normal, slopes / (2 * np.arcsinh(MOST_DAYS_OFF / self.unit))

    @cached_property
    def _table(self) -> Floats:
        kernels = (
            0.38
            * (1 + np.square((DISTANCE_GRID[:, None] - self.places) / DISTANCE_BANDWIDTH) / 5) ** -3
        )
        return np.asarray(kernels.mean(axis=1) / DISTANCE_BANDWIDTH)

    def usual(self) -> str:
        ends = self.centre + self.unit * np.sinh(self.places[[2, -3]])
        return " to ".join(dict.fromkeys(map(_span, ends.tolist())))


@dataclass(frozen=True)
class DateModel:
    columns: tuple[DateColumn, ...] = ()
    distances: tuple[Distance, ...] = ()

    @classmethod
    def learn(cls, frame: pd.DataFrame, names: Sequence[Hashable]) -> DateModel:
        """Each column is tied to those that it follows most closely."""
        layouts = [layout_of(frame[name]) if is_text(frame[name]) else None for name in names]
        days, columns, pairs = np.empty((len(frame), len(names))), [], nx.Graph()
        for j, (name, layout) in enumerate(zip(names, layouts, strict=True)):
            days[:, j] = as_days(frame[name], layout)
            present = days[~np.isnan(days[:, j]), j]
            low, high = quantiles(present, [0.01, 0.99]) if len(present) else (0.0, 0.0)
            columns.append(
                DateColumn(name, layout, low - (high - low) / 20, high + (high - low) / 20)
            )
        for a, b in combinations(range(len(names)), 2):
            if np.isfinite(days[:, a] - days[:, b]).sum() >= MIN_ROWS:
                distance = Distance.of(a, b, days)
                pairs.add_edge(a, b, weight=distance.unit, distance=distance)
        tree = nx.minimum_spanning_edges(pairs)
        return cls(tuple(columns), tuple(edge["distance"] for *_, edge in tree))

    def check(self, frame: pd.DataFrame, trusted: Collection[Hashable]) -> list[CellFinding]:
        days = [as_days(frame[column.name], column.layout) for column in self.columns]
        odds = np.zeros((len(self.distances), len(frame)))
        for k, it in enumerate(self.distances):
            apart = days[it.later] - days[it.earlier]
            normal, anomalous = it.densities(np.nan_to_num(apart))
            odds[k] = np.where(np.isnan(apart), np.nan, DISTANCE_ANOMALY_RATE * anomalous / normal)
        found: dict[tuple[int, Hashable], CellFinding] = {}
        for k, row in np.argwhere(odds > 0.05).tolist():
            line = np.array([its[row] for its in days])
            for finding in self._blamed(frame, row, line, k, odds[:, row], trusted):
                old = found.setdefault((row, finding.column), finding)
                found[row, finding.column] = max(old, finding, key=lambda it: it.probability)
        return list(found.values())

    def _blamed(
        self,
        frame: pd.DataFrame,
        row: int,
        days: Floats,
        k: int,
        odds: Floats,
        trusted: Collection[Hashable],
    ) -> Iterator[CellFinding]:
        distance, weights, slips = self.distances[k], {}, {}
        for j, other in ((distance.earlier, distance.later), (distance.later, distance.earlier)):
            column, cell = self.columns[j], frame[self.columns[j].name].iloc[row]
            slips[j] = max(self._slips(j, cell, days, distance), key=lambda it: it[0], default=None)
            # A wrong date would upset its other distances too.
            further = [
                odds[i]
                for i, it in enumerate(self.distances)
                if i != k and j in (it.earlier, it.later)
            ]
            weight = float(np.nanprod(np.clip(np.array(further) / DISTANCE_ANOMALY_RATE, 0.1, 30)))
            weight *= self.columns[other].plausibility(days[other]) * (
                1e-9 if column.name in trusted else 1
            )
            weights[j] = weight * (1 + (slip[0] if (slip := slips[j]) else 0))
        apart = days[distance.later] - days[distance.earlier]
        names = [self.columns[j].name for j in (distance.earlier, distance.later)]
        side = "before" if apart < 0 else "after"
        fact = f"{names[1]} is {_span(abs(apart))} {side} {names[0]}"
        fact += f", where {distance.usual()} after is usual"
        gain = sum(slip[0] for slip in slips.values() if slip)
        chance = odds[k] * (1 + gain) / (1 + odds[k] * (1 + gain))
        for j, weight in weights.items():
            name, share, slip = self.columns[j].name, weight / sum(weights.values()), slips[j]
            if slip and (sure := share * slip[0] / (1 + slip[0])) > 0.5:
                yield CellFinding(row, name, chance * sure, slip[1], slip[2])
            elif chance * share > 0.05:
                rival = ", and either could be the wrong one" if share < 0.8 else ""
                reason = Reason(How.DATE_DISTANCE, "out of step with another date", fact + rival)
                yield CellFinding(row, name, chance * share, reason)

    def _slips(
        self, j: int, cell: Any, days: Floats, distance: Distance
    ) -> Iterator[tuple[float, Reason, Any]]:
        """Each date from which this one may have slipped, with its odds against other errors."""
        column = self.columns[j]
        moment = as_moment(cell, column.layout)
        partner = days[distance.earlier + distance.later - j]
        years = {moment.year + step for step in (-100, -10, -1, 1, 10, 100)}
        years.add(int(1970 + partner / 365.2425))
        swapped = {"day": moment.month, "month": moment.day}
        tries = [(SWAP_SHARE, How.DAY_AND_MONTH, "day and month swapped", swapped)]
        tries += [(YEAR_SHARE, How.YEAR, "the wrong year", {"year": y}) for y in sorted(years)]
        rival = distance.densities(days[[distance.later]] - days[[distance.earlier]])[1][0]
        for share, how, words, fields in tries:
            with suppress(ValueError, OverflowError):  # there is no such date
                true, moved = moment.replace(**fields), days.copy()
                moved[j] += true.toordinal() - moment.toordinal()
                fit = distance.densities(moved[[distance.later]] - moved[[distance.earlier]])[0][0]
                if moved[j] != days[j]:
                    odds = share * min(fit, 1) / rival * column.plausibility(moved[j])
                    reason = Reason(how, words, f"{true:%Y-%m-%d} suits the other dates")
                    yield float(odds), reason, like(cell, true, column.layout)


def _span(days: float) -> str:
    for size, unit in ((1, "day"), (1 / 24, "hour"), (MINUTE_IN_DAYS, "minute")):
        if abs(days) >= 2 * size or abs(days - round(days)) < 1e-6 or unit == "minute":
            count = round(days / size)
            break
    return f"{count:,} {unit}{'s' * (count != 1)}"
