"""CALITime in the saved format. Its kernels check no bounds, so every index is checked here."""

from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np

from cali.arrays import Floats, Ints
from cali.estimators.plant import Plant
from cali.estimators.table import TableExplainer
from cali.io.models.archive import Record
from cali.io.models.flexible import read_encoding, write_encoding
from cali.io.models.values import from_json, labels_from_json, to_json
from cali.series.axis import Clock
from cali.series.kernels.scan import MODEL, N_CHANNELS, TERM, WIDTHS
from cali.series.lags import LONGEST_LAG
from cali.series.model import LogModel
from cali.series.signals import Signals

NO_LIMIT = -1.0  # stands for infinity, which the format does not hold


def write_plant(plant: Plant) -> dict[str, Any]:
    model, position = plant.model, {name: j for j, name in enumerate(plant.names)}
    return {
        "names": to_json(list(plant.names)),
        "time": to_json([plant.time]),
        "series": to_json([plant.series]),
        "n_rows": plant.n_rows,
        "clock": _finite(np.array([plant.clock.step, plant.clock.gap])),
        "daily": model.signals.daily,
        "graph_given": model.edges is not None,
        "edges": [
            {
                "cause": [position[cause]],
                "effect": [position[effect]],
                "lags": np.atleast_1d(facts.get("lag", ())).tolist(),
                "firm": facts.get("firm"),
            }
            for cause, effect, facts in plant.graph.edges(data=True)
        ],
        "nodes": [
            {"encoding": write_encoding(column), "resting": resting}
            for column, resting in zip(plant.columns, model.resting, strict=True)
        ],
        "trusted": np.flatnonzero(model.trusted).tolist(),
        "series_names": to_json(list(plant.offsets)),
        "offsets": np.reshape(list(plant.offsets.values()), (-1, len(plant.names))),
        "lists": model.lists,
        "models": {name: model.models[name] for name in MODEL.names or ()},
        "terms": {name: model.terms[name] for name in TERM.names or ()},
        "limits": _finite(model.limits),
        "still_limits": _finite(model.still_limits),
        "memories": model.memories,
    }


def read_plant(record: Record, table: TableExplainer | None) -> Plant:
    names = labels_from_json(record.get("names", list))
    record.check(names, "names", "is empty")
    record.check(table is None or table.columns_ == list(names), "table", "has other columns")
    time, series = (from_json(record.get(key, list)) for key in ("time", "series"))
    record.check(len(time) == len(series) == 1, "time", "and series are not single names")
    graph = table.graph_ if table else _read_graph(record, names)
    machines = labels_from_json(record.get("series_names", list))
    return Plant(
        names=list(names),
        time=time[0],
        series=series[0],
        clock=Clock(*_limits(record, "clock", 2).tolist()),
        model=_read_model(record, names, graph),
        offsets=dict(
            zip(machines, record.array("offsets", len(machines), len(names)), strict=True)
        ),
        n_rows=record.get("n_rows", int),
        graph=graph,
        table=table,
    )


def _read_graph(record: Record, names: Sequence[Hashable]) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from(names)
    for edge in record.records("edges"):
        ends = [*edge.positions("cause", len(names)), *edge.positions("effect", len(names))]
        edge.check(len(ends) == 2, "cause", "and effect are not single columns")
        facts: dict[str, Any] = {}
        if lags := edge.positions("lags", below=LONGEST_LAG + 1):
            facts["lag"] = lags[0] if len(lags) == 1 else lags
        if edge.has("firm"):
            facts["firm"] = edge.get("firm", bool)
        graph.add_edge(names[ends[0]], names[ends[1]], **facts)
    return graph


def _read_model(record: Record, names: Sequence[Hashable], graph: nx.DiGraph) -> LogModel:
    size, nodes = len(names), record.records("nodes", len(names))
    signals = Signals(
        [read_encoding(n.record("encoding")) for n in nodes], record.get("daily", bool)
    )
    terms = _read_table(
        record.record("terms"), TERM, signal=len(signals.owners) - 1, lag=LONGEST_LAG, squared=1
    )
    models = _read_table(record.record("models"), MODEL, first=len(terms), stop=len(terms))
    memories = record.array("memories", size)
    record.check((np.abs(memories) < 1).all(), "memories", "are not correlations")
    edges = (nx.to_numpy_array(graph, list(names), weight=None) > 0) & ~np.eye(size, dtype=bool)
    return LogModel(
        signals=signals,
        lists=_indices(record, "lists", len(models), size, N_CHANNELS, 2),
        models=models,
        terms=terms,
        limits=_limits(record, "limits", len(models), 2, len(WIDTHS)),
        still_limits=_limits(record, "still_limits", size),
        resting=tuple(node.ascending("resting") for node in nodes),
        memories=memories,
        edges=edges if record.get("graph_given", bool) else None,
        trusted=np.isin(np.arange(size), record.positions("trusted", below=size)),
    )


def _read_table(record: Record, dtype: np.dtype, **highest: int) -> np.ndarray:
    """A record array, whose whole-number fields run from 0 to the `highest`."""
    columns: list[np.ndarray] = []
    for name in dtype.names or ():
        length = len(columns[0]) if columns else None
        whole = name in highest
        columns.append(
            _indices(record, name, highest[name], length) if whole else record.array(name, length)
        )
    return np.array(list(zip(*columns, strict=True)), dtype)


def _indices(record: Record, key: str, highest: int, *shape: int | None) -> Ints:
    values = record.array(key, *shape)
    record.check(
        ((values >= 0) & (values <= highest) & (values % 1 == 0)).all(), key, "is out of range"
    )
    return values.astype(np.int64)


def _finite(limits: Floats) -> Floats:
    return np.where(np.isinf(limits), NO_LIMIT, limits)


def _limits(record: Record, key: str, *shape: int) -> Floats:
    limits = record.array(key, *shape)
    record.check(((limits > 0) | (limits == NO_LIMIT)).all(), key, "is out of range")
    return np.where(limits == NO_LIMIT, np.inf, limits)
