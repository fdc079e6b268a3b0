"""The unit of work: one step on one data set, given only the truth that it declared."""

import copy
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from baselines.base import Need, Prediction, Step, Task
from data_gen.dataset import LabelledDataset, Recording
from experiments.planning.code_hash import code_hash
from experiments.planning.identity import describe, digest, parts
from experiments.planning.sources import DataSource
from experiments.running.datasets import RecentDatasets
from experiments.running.stopwatch import Stopwatch
from experiments.running.store import Record, Store

SEEDED_AS = "experiments.units.Unit"  # the name that every published seed was drawn under


@dataclass(frozen=True)
class Unit:
    source: DataSource
    seed: int
    step: Step[Any]

    @property
    def step_seed(self) -> int:
        """Free of the code and of default fields, so that an edit redraws no random numbers."""
        described = describe(self, defaults=False) | {"_target_": SEEDED_AS}
        return int(digest(described), 16) % 2**31

    @property
    def key(self) -> str:
        modules = {type(part).__module__ for part in parts(self)}
        return digest([describe(self), code_hash(modules)])


def run_unit(unit: Unit, store: Store, datasets: RecentDatasets | None = None) -> Record:
    return _load_or_run(unit, (datasets or RecentDatasets(0)).get(unit.source, unit.seed), store)


def _load_or_run(unit: Unit, dataset: LabelledDataset, store: Store) -> Record:
    return store.load_or_compute(unit.key, lambda: _run(unit, dataset, store))


def _run(unit: Unit, dataset: LabelledDataset, store: Store) -> Record:
    seconds_by_step: dict[str, float] = {}
    stopwatch = Stopwatch()

    def run_shared(step: Step[Any]) -> Any:
        if undeclared := step.needs - unit.step.needs:
            raise LookupError(
                f"{type(unit.step).__name__} uses {type(step).__name__}, so its `needs` must "
                f"include: {', '.join(sorted(undeclared))}."
            )
        # A shared step costs what it took to compute, not what it took to wait for or to load.
        with stopwatch.paused():
            record = _load_or_run(replace(unit, step=step), dataset, store)
        seconds_by_step.update(record.seconds_by_step)
        return record.result

    granted = {need: granted_truth(dataset, need) for need in unit.step.needs}
    recordings = granted_recordings(dataset, unit.step.needs)
    task = Task(dataset.frame.copy(), unit.step_seed, granted, run_shared, recordings)
    with stopwatch:
        result = unit.step.run(task)
    if result is None:
        raise TypeError(f"{type(unit.step).__name__}.run returned nothing.")
    if isinstance(result, Prediction):
        _check(result, dataset)
    return Record(result, {**seconds_by_step, unit.key: stopwatch.seconds})


def granted_recordings(dataset: LabelledDataset, needs: frozenset[Need]) -> tuple[Recording, ...]:
    recordings = copy.deepcopy(dataset.recordings)
    return recordings if Need.GRAPH in needs else tuple(replace(r, graph=None) for r in recordings)


def granted_truth(dataset: LabelledDataset, need: Need) -> Any:
    match need:
        case Need.GRAPH:
            if dataset.graph is None:
                raise LookupError("These data have no true graph to grant.")
            return copy.deepcopy(dataset.graph)
        case Need.CONTAMINATION:
            return float(dataset.anomalous_rows.mean())
        case Need.CAUSES_PER_ROW:
            return float(dataset.root_causes.sum() / max(dataset.anomalous_rows.sum(), 1))
        case Need.ROWS:
            return np.flatnonzero(dataset.anomalous_rows)
        case Need.RATES:
            return dataset.rates.copy()
        case Need.WORLD:
            if dataset.world is None:
                raise LookupError("Only synthetic data have a true model to grant.")
            return copy.deepcopy(dataset.world)
    raise LookupError(f"The runner cannot grant {need!r}.")


def _check(prediction: Prediction, dataset: LabelledDataset) -> None:
    """Refuse, before it is stored, an answer that would broadcast or sort into a wrong score."""
    if prediction.applied is not None and prediction.repairs is None:
        raise ValueError("`applied` needs the `repairs` that are applied.")
    cells = dataset.frame.shape
    shapes = {field.name: cells for field in fields(prediction) if field.name != "graph"}
    shapes["causes"] = (max(len(dataset.recordings), 1), cells[1])
    for name, shape in {**shapes, "row_scores": cells[:1], "row_classes": cells[:1]}.items():
        values = getattr(prediction, name)
        if values is None:
            continue
        if np.shape(values) != shape:
            raise ValueError(f"`{name}` has shape {np.shape(values)}; expected {shape}.")
        if name.endswith("scores") and not np.isfinite(values).all():
            raise ValueError(f"`{name}` holds values that are not finite.")
        if name == "causes" and np.isnan(values).any():
            raise ValueError("`causes` holds NaN. A column that is ruled out takes -inf.")
        if name.startswith("p_") and not ((values >= 0) & (values <= 1)).all():
            raise ValueError(f"`{name}` holds values that are not probabilities.")
