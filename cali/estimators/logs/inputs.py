"""How the estimator for logs reads a caller's table."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.estimators.base import Explainer, known_columns
from cali.estimators.logs.fitted import Plant
from cali.inputs.forms import UNNAMED, Form, OneColumn, form_of
from cali.inputs.indexes import axes_in_index, axes_of, with_levels
from cali.inputs.quality import (
    GOOD,
    USE,
    QualityOf,
    counted_flags,
    flags_among,
    graded,
    grades,
    without_flagged,
)
from cali.inputs.tables import Chosen, Source, table_to_explain, table_to_fit
from cali.inputs.text.sensors import Fitted, Note

QUALITY_FLAGS = "quality_flags"


class LogReader(Explainer):
    """The time and the series may be levels of the index, and a Series is a log of one column."""

    time: Hashable
    series: Hashable
    plant_: Plant

    def _axes(self) -> list[Hashable]:
        """The columns that place a row, and are neither analysed nor carried."""
        return [name for name in (self.plant_.time, self.plant_.series) if name is not None]

    def _log_to_fit(self, table: Any) -> tuple[pd.DataFrame, Hashable, Hashable]:
        """The columns to analyse beside the time and the series, and the names of those two."""
        time, series, levels = self.time, self.series, {}
        given: pd.DataFrame = table.frame if isinstance(table, Chosen) else table
        if not isinstance(table, Chosen):
            table = (OneColumn(table) if isinstance(table, pd.Series) else form_of(table)).frame
            if isinstance(time, Hashable) and isinstance(series, Hashable):
                time, series = axes_of(table, time, series)
                levels = axes_in_index(table, time, series)
            table = given = with_levels(table, levels)
        axes = [name for name in (time, series) if name is not None]
        frame, names = table_to_fit(table, self._named_in_settings, axes, of_log=True)
        labels = [name for name in frame.columns if isinstance(name, QualityOf)]
        self._names_in = [name for name in names if name not in (*levels, *labels)]
        frame = frame.drop(columns=labels) if labels else frame
        by_sensor, _ = _grades_in(given, [n for n in frame.columns if n not in axes], {})
        # A sensor that is mostly flagged has nothing else to show what it is like.
        few = {n: its > GOOD for n, its in by_sensor.items() if 0 < (its > GOOD).mean() < 0.5}
        return without_flagged(frame, few), time, series

    def _table_to_explain(self, table: Any) -> tuple[pd.DataFrame, Source | None]:
        fitted, form, plant = self._fitted_names(), self._form_of(table), self.plant_
        levels = axes_in_index(form.frame, plant.time, plant.series)
        axes = [name for name in self._axes() if name not in levels]
        if self.time is None and plant.time not in form.frame and not plant.model.follows_calendar:
            axes = [name for name in axes if name != plant.time]  # it came from an index unasked
        needed = [*axes, *self.columns_]
        frame, source = table_to_explain(form, needed, self._known, fitted, axes, of_log=True)
        by_sensor, flags = _grades_in(form.frame, self.columns_, self._usual_flags)
        added = levels | {QualityOf(name): pd.Index(its) for name, its in by_sensor.items()}
        if not added:
            return frame, source
        source = source or Source(form.snapshot(), [])
        others = [it for it in source.others if it not in flags and not isinstance(it, QualityOf)]
        notes = [
            (name, Note(QUALITY_FLAGS, f"{flag!r} marks {counted_flags({name: its})}. {USE}"))
            for flag, name in flags.items()
            if (its := by_sensor[name]).any()
        ]
        source = replace(source, others=others, notes=[*source.notes, *notes])
        return with_levels(frame, added), source

    @property
    def _usual_flags(self) -> dict[Hashable, Any]:
        plant = self.plant_
        usual = ((j, np.array([value])) for j, (_, value) in plant.model.signals.flags.items())
        return {plant.names[j]: plant.columns[j].decode(value)[0] for j, value in usual}

    def _known(self) -> dict[Hashable, Fitted]:
        return known_columns(self.plant_.names, self.plant_.columns)

    def _fitted_names(self) -> list[Hashable]:
        self._check_fitted()
        return vars(self).get("_names_in") or self._fitted_columns()

    def _fitted_columns(self) -> list[Hashable]:
        """Those that the model needs, but for a time and series that an index gave unasked."""
        return [*(name for name in (self.time, self.series) if name is not None), *self.columns_]

    def _form_of(self, table: Any) -> Form:
        if not isinstance(table, pd.Series) or len(self.columns_) > 1:
            return form_of(table)
        (name,) = self.columns_
        return OneColumn(table, name if table.name is None or name == UNNAMED else None)


def _grades_in(
    frame: pd.DataFrame, sensors: Sequence[Hashable], usual: Mapping[Hashable, Any]
) -> tuple[dict[Hashable, Ints], dict[Hashable, Hashable]]:
    """By sensor, unless the frame has them already; and the columns of flags that gave them."""
    if given := graded(frame):
        return given, {}
    found: dict[Hashable, Ints] = {}
    flags = flags_among(frame.columns, sensors)
    for flag, sensor in flags.items():
        its = grades(flag, frame[flag], usual.get(flag))
        found[sensor] = np.maximum(found.get(sensor, its), its)
    return found, flags
