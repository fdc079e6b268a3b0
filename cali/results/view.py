"""A fitted model and one of its explanations, side by side as arrays in the graph's order."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints, Mask
from cali.errors import InputError
from cali.inference.kinds import KINDS
from cali.inputs.dag import DAG
from cali.inputs.frames import complete_numbers
from cali.inputs.settings import sample_rows
from cali.model.encodings.columns import Column, encode_table
from cali.results.directions import edge_firmness, unsettled_columns
from cali.results.explanation import Explanation, PosteriorExplanation
from cali.results.mechanisms import AdditiveReading, FlexibleReading, Reading
from cali.results.wording import SHOWN_KINDS, Kind, label, number
from cali.slips.reasons import Reason
from cali.slips.recording import Recording

SAMPLE_ROWS = 4000
STRENGTH_ROWS = 1000
FEWEST_NORMAL_ROWS = 20  # with fewer normal rows, nothing is measured
SIMULATED_ROWS = 500


@dataclass(frozen=True)
class Rows:
    """Some rows of the table, as rows × columns in the model's units.

    Attributes
    ----------
    recorded, expected : array
        The explanation's `observed` and `expected`.
    normal : array
        True where a cell is present and not flagged.
    estimated : array
        True where a cell is missing or a measurement error.
    """

    positions: Ints
    recorded: Floats
    expected: Floats
    normal: Mask
    estimated: Mask

    @cached_property
    def true(self) -> Floats:
        """The values that the model takes each cell's children to have seen."""
        return np.nan_to_num(np.where(self.estimated, self.expected, self.recorded))

    def take(self, chosen: Mask | Ints) -> Rows:
        return Rows(*(getattr(self, field.name)[chosen] for field in fields(self)))


class View:
    """Columns are known by their position in the model's DAG, and rows by theirs in the table."""

    def __init__(self, model: Any, explanation: Explanation) -> None:
        _check_pair(model, explanation)
        self.explanation, self.scm = explanation, model.scm_
        self.dag: DAG = model.dag_
        self.n_rows = len(explanation.scores)
        self.labels = [label(name) for name in self.dag.names]
        self.parents = [list(parents) for parents in self.dag.parents]
        self.children = [np.flatnonzero(family)[1:].tolist() for family in self.dag.families]
        place = {name: k for k, name in enumerate(explanation.scores.columns)}
        self.in_table = np.array([place[name] for name in self.dag.names])
        self.table_order: list[int] = np.argsort(self.in_table).tolist()
        self.encodings: list[Column] | None = getattr(model, "encodings_", None)
        self.readings: list[Reading] = [
            FlexibleReading(mechanism, self.encodings[j].resolution)
            if self.encodings
            else AdditiveReading(mechanism)
            for j, mechanism in enumerate(self.scm.mechanisms)
        ]
        self._strengths: dict[int, Floats] = {}

        position = {name: j for j, name in enumerate(self.dag.names)}
        firmness = edge_firmness(explanation.graph)
        self.firm = {(position[a], position[b]): firm for (a, b), firm in firmness.items()}
        # The paper's estimators have none of these.
        trusted = getattr(model, "trusted", None)
        trusted = [trusted] if isinstance(trusted, str) else () if trusted is None else trusted
        self.trusted = {position[name] for name in trusted if name in position}
        codes = getattr(model, "missing_codes_", {})
        self.missing_codes = {position[name]: codes[name] for name in codes}
        self.without = set(getattr(model, "without", ()))
        regimes = getattr(model, "regimes_", None)
        self.mixture_weight = 0.0 if regimes is None else float(regimes.weight)
        self._recording: Recording = getattr(model, "recording_", Recording())
        self.outside = {position[name] for name in self._recording.outside}
        self.relations = self._recording.relations(self.dag.names)
        self.unsettled = {position[name] for name in unsettled_columns(explanation.graph)}
        self.unsettled -= self.trusted

    def rows(self, positions: Ints) -> Rows:
        recorded = self._encode(self.explanation.observed.iloc[positions])
        expected = self._encode(self.explanation.expected.iloc[positions])
        kinds = self.explanation.kinds.iloc[positions].to_numpy()[:, self.in_table]
        missing = np.isnan(recorded)
        normal, estimated = (kinds == "clean") & ~missing, (kinds == "measurement") | missing
        return Rows(positions, recorded, expected, normal, estimated)

    @cached_property
    def findings(self) -> tuple[Ints, Ints, Ints]:
        """The row, the column and the position in `SHOWN_KINDS` of each finding, worst first."""
        rows, columns = self.explanation.finding_cells
        kinds = pd.Index(KINDS[1:]).get_indexer(self.explanation.findings["kind"])
        return rows, np.array(self.table_order)[columns], kinds

    def reason_at(self, row: int, j: int) -> Reason | None:
        if not isinstance(self.explanation, PosteriorExplanation):
            return None
        return self.explanation.reason_at(row, int(self.in_table[j]))

    @cached_property
    def counts(self) -> Ints:
        """Findings in all rows, as columns × kinds."""
        _, columns, kinds = self.findings
        return np.bincount(3 * columns + kinds, minlength=3 * len(self.dag)).reshape(-1, 3)

    @cached_property
    def rates(self) -> Floats:
        return self.counts / max(self.n_rows, 1)

    @property
    def sink_labels(self) -> list[str]:
        """The columns whose findings are undetermined because surely nothing depends on them."""
        decided = self.counts[:, :2].sum(axis=1)  # at a sink, by rates that the user gave
        sinks = {j for j, children in enumerate(self.children) if not (children or decided[j])}
        return self.labels_of(sinks - self.unsettled - self.trusted - self.outside)

    def labels_of(self, columns: Collection[int]) -> list[str]:
        return [self.labels[j] for j in self.table_order if j in columns]

    def shown_rates(self, j: int) -> list[tuple[Kind, float]]:
        """The kinds in a column's box, which holds two: those it has, then those it can have."""
        decided = self.children[j] and j not in self.unsettled
        possible = [1] if j in self.trusted else [0, 1] if decided else [2]
        possible = [0, 2] if j in self.outside else possible
        kinds = [k for k in range(len(SHOWN_KINDS)) if k in possible or self.counts[j, k]]
        commonest = sorted(kinds, key=lambda k: -self.counts[j, k])[:2]
        return [(SHOWN_KINDS[k], float(self.rates[j, k])) for k in sorted(commonest)]

    def remark(self, j: int) -> str:
        """A word for a column's box, where there is room, on why it shows only one kind."""
        if len(self.shown_rates(j)) > 1:
            return ""
        return "trusted" if j in self.trusted else "unsettled" if j in self.unsettled else ""

    @cached_property
    def sample(self) -> Rows:
        """A bounded sample of the rows, in their order."""
        chosen = sample_rows(self.n_rows, SAMPLE_ROWS, np.random.default_rng(0))
        return self.rows(np.sort(np.arange(self.n_rows)[chosen]))

    @property
    def simulated(self) -> bool:
        """Whether the table is too short to show what is normal."""
        return self.n_rows < FEWEST_NORMAL_ROWS

    @property
    def background_name(self) -> str:
        return "rows simulated by the model" if self.simulated else "normal rows"

    @cached_property
    def background(self) -> Rows:
        """The sample, or for a very short table, rows drawn from the model."""
        if not self.simulated:
            return self.sample
        levels = np.random.default_rng(0).uniform(0.002, 0.998, (len(self.dag), SIMULATED_ROWS))
        values, expected = np.empty((2, SIMULATED_ROWS, len(self.dag)))
        for j, parents in enumerate(self.parents):
            values[:, j] = self.scm.mechanisms[j].quantile(levels[j], values[:, parents])
            expected[:, j] = self.readings[j].typical(values[:, parents])
        normal = np.ones(values.shape, bool)
        return Rows(np.arange(SIMULATED_ROWS), values, expected, normal, ~normal)

    def normal_family(self, j: int, rows: Rows) -> Mask:
        """The rows in which column j and all its parents are normal."""
        return np.asarray(rows.normal[:, [j, *self.parents[j]]].all(axis=1))

    def strengths(self, j: int) -> Floats:
        """The nats a row that column j loses when each parent is shuffled; NaN if unknown."""
        if j not in self._strengths:
            self._strengths[j] = self._shuffling_losses(j)
        return self._strengths[j]

    @cached_property
    def idle_edges(self) -> set[tuple[int, int]]:
        """The edges with no more effect than a curve fitted to noise would show."""
        least = 0.002 + 4 / len(self.background.positions)
        return {
            (k, j)
            for j, parents in enumerate(self.parents)
            for k, strength in zip(parents, self.strengths(j), strict=True)
            if strength < least
        }

    def strongest_parents(self, j: int) -> list[int]:
        if len(self.parents[j]) < 2:
            return self.parents[j]
        return [self.parents[j][k] for k in np.argsort(-self.strengths(j), kind="stable")]

    def levels(self, j: int) -> tuple[Any, ...] | None:
        return self.encodings[j].levels if self.encodings else None

    def is_continuous(self, j: int) -> bool:
        return self.encodings[j].continuous if self.encodings else True

    def plain(self, j: int, z: Any) -> Floats:
        """From the model's units to the column's own; a category stays its position."""
        z = np.array(z, dtype=float, ndmin=1)
        if self.encodings is None or self.levels(j) is not None:
            return z
        return self.encodings[j].decode_numbers(z)

    def distance(self, j: int, x: Floats, y: Floats) -> Floats:
        """Between values in the column's own units; for an angle, the shorter way round."""
        apart = np.abs(x - y)
        if period := self.encodings[j].period if self.encodings else 0.0:
            return np.asarray(np.minimum(apart % period, -apart % period))
        return apart

    def text(self, j: int, z: float, against: float) -> str:
        """A value for the reader, precise enough to tell it from another."""
        if (levels := self.levels(j)) is not None:
            return f"“{label(levels[int(z)])}”" if z < len(levels) else "another value"
        value, other = self.plain(j, [z, against]).tolist()
        return number(value, abs(value - other))

    def _encode(self, frame: pd.DataFrame) -> Floats:
        if self.encodings is None:
            return complete_numbers(frame, self.dag.names)
        return encode_table(self.encodings, self.dag.names, self._recording.as_modelled(frame))

    def _shuffling_losses(self, j: int) -> Floats:
        rng, rows = np.random.default_rng(0), self.background
        usable = rng.permutation(np.flatnonzero(self.normal_family(j, rows)))[:STRENGTH_ROWS]
        losses = np.full(len(self.parents[j]), np.nan)
        if len(usable) < FEWEST_NORMAL_ROWS:
            return losses
        x, parents = rows.recorded[usable, j], rows.recorded[np.ix_(usable, self.parents[j])]
        fitted = self.scm.mechanisms[j].log_density(x, parents)
        for k in range(len(losses)):
            shuffled = parents.copy()
            shuffled[:, k] = np.roll(parents[:, k], 1)
            loss = fitted - self.scm.mechanisms[j].log_density(x, shuffled)
            losses[k] = np.clip(loss, -20, 20).mean()
        return losses


def _check_pair(model: Any, explanation: Explanation) -> None:
    if not hasattr(model, "scm_") or not isinstance(explanation, Explanation):
        raise InputError("Give a fitted model, and then the explanation that it returned.")
    ours, theirs = model.graph_, explanation.graph
    if set(ours) != set(theirs) or set(ours.edges) != set(theirs.edges):
        raise InputError("The explanation has another graph than the model, so it is not its own.")
