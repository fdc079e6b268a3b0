"""CALITime in the saved format. Its kernels check no bounds, so every index is checked here."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from cali.estimators.logs.fitted import Plant
from cali.estimators.tables.explainer import TableExplainer
from cali.io.models.archive import Record
from cali.io.models.flexible import read_encoding, write_encoding
from cali.io.models.log_fields import finite, read_limits, read_table
from cali.io.models.log_lessons import read_lessons, write_lessons
from cali.io.models.log_upgrade import (
    MOST_UPGRADED_TERMS,
    dwells_of_still_limits,
    predictors_of_regressions,
)
from cali.io.models.values import from_json, labels_from_json, to_json
from cali.series.axis import Clock
from cali.series.dwell import Dwell
from cali.series.kernels.mixture import NO_TABLE, TERM
from cali.series.kernels.scan import CHANNEL_RECORD, N_CHANNELS, WIDTHS, Predictors
from cali.series.lags import LONGEST_LAG
from cali.series.mixtures import N_MODES
from cali.series.model import LogModel
from cali.series.signals import DAY_PHASE, NO_COLUMN, WEEK_PHASE, Signals

FIRST_WITH_MIXTURES, FIRST_WITH_LESSONS = 5, 6  # of the formats


def write_plant(plant: Plant) -> dict[str, Any]:
    model, position = plant.model, {name: j for j, name in enumerate(plant.names)}
    predictors = model.predictors
    terms = {name: predictors.terms[name] for name in TERM.names or ()}
    return {
        "names": to_json(list(plant.names)),
        "time": to_json([plant.time]),
        "series": to_json([plant.series]),
        "n_rows": plant.n_rows,
        "clock": finite(np.array([plant.clock.step, plant.clock.gap])),
        "daily": model.signals.daily,
        "calendar_step": model.signals.step,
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
        "nodes": [_write_node(model, j) for j in range(model.n_columns)],
        "trusted": np.flatnonzero(model.trusted).tolist(),
        "series_names": to_json(list(plant.offsets)),
        "offsets": np.reshape(list(plant.offsets.values()), (-1, len(plant.names))),
        "predictors": {name: predictors.table[name] for name in CHANNEL_RECORD.names or ()},
        "terms": terms | {"table": terms["table"] - NO_TABLE},
        "numbers": predictors.numbers,
        "profiles": predictors.profiles,
        "limits": finite(predictors.limits),
        "memories": model.memories,
        "spreads": model.spreads,
        "lessons": write_lessons(model.lessons),
    }


def read_plant(record: Record, table: TableExplainer | None, version: int) -> Plant:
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
        clock=Clock(*read_limits(record, "clock", 2).tolist()),
        model=_read_model(record, names, graph, version),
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


def _read_model(
    record: Record, names: Sequence[Hashable], graph: nx.DiGraph, version: int
) -> LogModel:
    size, nodes = len(names), record.records("nodes", len(names))
    columns = [read_encoding(node.record("encoding")) for node in nodes]
    signals = Signals(columns, record.get("daily", bool))
    if version < FIRST_WITH_MIXTURES:
        predictors, spreads = predictors_of_regressions(record, signals)
        dwells = dwells_of_still_limits(record, nodes, signals)
    else:
        signals = _with_roles(signals, record, nodes)
        predictors, spreads = _read_predictors(record, signals), record.array("spreads", 3, size)
        record.check((spreads > 0).all(), "spreads", "are not positive")
        dwells = tuple(_read_dwell(node, j, signals) for j, node in enumerate(nodes))
    memories = record.array("memories", size)
    record.check((np.abs(memories) < 1).all(), "memories", "are not correlations")
    edges = (nx.to_numpy_array(graph, list(names), weight=None) > 0) & ~np.eye(size, dtype=bool)
    return LogModel(
        signals=signals,
        predictors=predictors,
        dwells=dwells,
        memories=memories,
        spreads=spreads,
        edges=edges if record.get("graph_given", bool) else None,
        trusted=np.isin(np.arange(size), record.positions("trusted", below=size)),
        lessons=read_lessons(record, columns) if version >= FIRST_WITH_LESSONS else (),
    )


def _write_node(model: LogModel, j: int) -> dict[str, Any]:
    signals, dwell = model.signals, model.dwells[j]
    sensor, usual = signals.flags.get(j, (NO_COLUMN, None))
    return {
        "encoding": write_encoding(signals.columns[j]),
        "increment": signals.counters.get(j),
        "usual_flag": usual,
        "flag_of": [sensor] * (sensor != NO_COLUMN),
        "dwell_limits": finite(dwell.limits),
        "resting": dwell.resting,
        "parent_states": dwell.parents,
        "joint_limits": finite(dwell.joint),
    }


def _with_roles(signals: Signals, record: Record, nodes: Sequence[Record]) -> Signals:
    counters = {j: it.positive("increment") for j, it in enumerate(nodes) if it.has("increment")}
    flags = {}
    for j, node in enumerate(nodes):
        sensor, *_ = *node.positions("flag_of", below=len(nodes)), NO_COLUMN
        if node.has("usual_flag"):
            flags[j] = sensor, node.number("usual_flag")
    return replace(signals, step=record.number("calendar_step", 0), counters=counters, flags=flags)


def _read_dwell(node: Record, j: int, signals: Signals) -> Dwell:
    parents, measured = node.positions("parent_states", len(signals.columns)), signals.measured[j]
    sizes = [len(signals.columns[k].atoms) + 1 for k in (j, *parents)]
    return Dwell(
        read_limits(node, "dwell_limits", 1 if measured else sizes[0]),
        node.ascending("resting", least=int(measured)),
        parents,
        read_limits(node, "joint_limits", math.prod(sizes) if parents else 0),
    )


def _read_predictors(record: Record, signals: Signals) -> Predictors:
    numbers, profiles = record.array("numbers", None), record.array("profiles", None)
    lines, n_signals = record.record("terms"), len(signals.owners)
    highest = {"signal": n_signals - 1, "lag": LONGEST_LAG, "width": 1000, "squared": 1}
    terms = read_table(lines, TERM, table=len(profiles), **highest)
    terms["table"] += NO_TABLE
    tabled = terms[terms["table"] != NO_TABLE]
    inside = (tabled["table"] + tabled["width"] <= len(profiles)) & (tabled["width"] > 0)
    inside &= np.isin(tabled["signal"] - n_signals, (DAY_PHASE, WEEK_PHASE))
    lines.check(inside.all(), "table", "is out of range")
    highest = {"first": len(terms), "n_terms": MOST_UPGRADED_TERMS, "offset": len(numbers)}
    table = read_table(record.record("predictors"), CHANNEL_RECORD, n_components=N_MODES, **highest)
    lengths = table["n_components"] * ((table["n_terms"] + 1) * (table["n_terms"] + 2) + 1)
    inside = (table["first"] + table["n_terms"] <= len(terms)) & (table["scale"] > 0)
    inside &= (table["offset"] + lengths <= len(numbers)) & (table["leverage"] >= 0)
    complete = len(table) == N_CHANNELS * len(signals.columns)
    record.check(complete and inside.all(), "predictors", "are out of range")
    limits = read_limits(record, "limits", len(table), 2, len(WIDTHS))
    return Predictors(table, terms, numbers, profiles, limits)
