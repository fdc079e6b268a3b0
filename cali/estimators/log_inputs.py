"""How the estimator for logs reads a caller's table."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import pandas as pd

from cali.estimators.base import Explainer
from cali.estimators.plant import Plant
from cali.inputs.forms import UNNAMED, Form, OneColumn, form_of
from cali.inputs.indexes import axes_in_index, axes_of, with_levels
from cali.inputs.tables import Chosen, Source, table_to_explain
from cali.series.axis import Clock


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
        if not isinstance(table, Chosen):
            table = (OneColumn(table) if isinstance(table, pd.Series) else form_of(table)).frame
            if isinstance(time, Hashable) and isinstance(series, Hashable):
                time, series = axes_of(table, time, series)
                levels = axes_in_index(table, time, series)
            table = with_levels(table, levels)
        frame = self._frame_to_fit(table, [name for name in (time, series) if name is not None])
        self._names_in = [name for name in self._names_in if name not in levels]
        return frame, time, series

    def _table_to_explain(self, table: Any) -> tuple[pd.DataFrame, Source | None]:
        fitted, form, plant = self._fitted_names(), self._form_of(table), self.plant_
        levels = axes_in_index(form.frame, plant.time, plant.series)
        axes = [name for name in self._axes() if name not in levels]
        if self.time is None and plant.time not in form.frame and not plant.model.follows_calendar:
            axes = [name for name in axes if name != plant.time]  # it came from an index unasked
        needed = [*axes, *self.columns_]
        frame, source = table_to_explain(form, needed, self._numeric(), fitted, axes)
        if levels and source is None:
            source = Source(form.snapshot(), [])
        return with_levels(frame, levels), source

    def _fitted_names(self) -> list[Hashable]:
        self._check_fitted()
        return vars(self).get("_names_in") or self._fitted_columns()

    def _fitted_columns(self) -> list[Hashable]:
        """Those that the model needs, but for a time and series that an index gave unasked."""
        return [*(name for name in (self.time, self.series) if name is not None), *self.columns_]

    def _plant_for(self, frame: pd.DataFrame) -> Plant:
        """Rows that may come without their time are in order."""
        if self.plant_.time is None or self.plant_.time in frame:
            return self.plant_
        return replace(self.plant_, time=None, clock=Clock())

    def _form_of(self, table: Any) -> Form:
        if not isinstance(table, pd.Series) or len(self.columns_) > 1:
            return form_of(table)
        (name,) = self.columns_
        return OneColumn(table, name if table.name is None or name == UNNAMED else None)
