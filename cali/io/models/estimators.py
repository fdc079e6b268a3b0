"""A whole estimator in the saved format: its settings, its graph and its columns."""

import inspect
import io
import os
from collections.abc import Hashable, Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats
from cali.errors import InputError
from cali.inference.costs import Costs
from cali.inference.enumeration import MAX_COLUMNS
from cali.inference.rates import Rates
from cali.inputs.dag import DAG
from cali.inputs.priors import ANOMALY_KINDS
from cali.io.atomic import write_atomically
from cali.io.models.archive import Damaged, Record, open_archive, pack_archive
from cali.io.models.cases import read_cases, write_cases
from cali.io.models.flexible import read_flexible, write_flexible
from cali.io.models.knowledge import read_knowledge, write_knowledge
from cali.io.models.logs import read_plant, write_plant
from cali.io.models.recording import read_recording, write_recording
from cali.io.models.regimes import read_regimes, write_regimes
from cali.io.models.upgrades import upgrade_from_1, upgrade_from_2, upgrade_from_3
from cali.io.models.values import Unstorable, from_json, labels_from_json, to_json
from cali.model.encodings.columns import numeric_names
from cali.series.lags import lagged_graph

# By name, so that a method's libraries are imported only for its own files.
METHODS = {
    "cali_plus": "cali.estimators.tables.cali_plus:CALIPlus",
    "cali": "cali.estimators.paper:CALI",
    "opt": "cali.estimators.paper:Opt",
    "cali_time": "cali.estimators.logs.cali_time:CALITime",
}
WITHOUT_SKLEARN = METHODS | {
    "cali_plus": "cali.estimators.tables.explainer:TableExplainer",
    "cali_time": "cali.estimators.logs.explainer:LogExplainer",
}
MAX_NODES = 10_000  # the DAG keeps square tables


def save(model: Any, path: str | os.PathLike[str]) -> None:
    """Write a fitted estimator. Nothing is written unless it would load again."""
    try:
        packed = pack_archive(_write(model))
        _read(open_archive(io.BytesIO(packed)), WITHOUT_SKLEARN)
    except Unstorable as error:
        raise InputError(
            f"A column name or category of type {error} cannot be saved. "
            "Convert such values to text and fit again."
        ) from error
    except Damaged as error:
        raise InputError(f"This model cannot be saved: {error}.") from error
    write_atomically(path, packed)


def load(path: str | os.PathLike[str], *, methods: Mapping[str, str] = METHODS) -> Any:
    """The estimator that `save` wrote to `path`, ready to explain rows."""
    try:
        return _read(open_archive(Path(path)), methods)
    except OSError as error:
        raise InputError(f"Cannot read the model {path}: {error.strerror}.") from error
    except Damaged as error:
        raise InputError(
            f"The saved model {path} is damaged: {error}. Copy it again, or fit a new one."
        ) from error


def _write(model: Any) -> dict[str, Any]:
    method = vars(type(model)).get("saved_as")  # a subclass would come back as its base
    if method is None:
        raise InputError(
            f"A {type(model).__name__} cannot be saved, only a CALIPlus, CALITime, CALI or Opt."
        )
    if method == "cali_time":
        table = model.plant_.table and _write(model.plant_.table)
        settings = _write_settings(model)
        return {"method": method, **write_plant(model.plant_), "table": table, "settings": settings}
    dag = model.dag_
    content = {
        "method": method,
        "names": to_json(list(dag.names)),
        "table_order": [dag.names.index(name) for name in model.columns_],
    }
    if method == "cali_plus":
        nodes = write_flexible(model.scm_, model.encodings_)
        knowledge = write_knowledge(dag, model.graph_, model.decisions_.known)
        nodes = [node | more for node, more in zip(nodes, knowledge, strict=True)]
        content["rates"] = _write_kinds(model.priors_)
        content["regimes"] = model.regimes_ and write_regimes(model.regimes_)
        content["recording"] = write_recording(model.recording_, dag.names)
        content["cases"] = write_cases(model.cases_, dag.names)
    else:
        from cali.io.models.additive import write_additive

        nodes = write_additive(model.scm_)
        rates = model.rates_.to_numpy()[np.argsort(content["table_order"])]
        content["rates"] = _write_kinds(Rates(rates[:, 0], rates[:, 1] + rates[:, 2]))
        content["costs"] = _write_kinds(model.costs_)
        content["sample_levels"] = model.levels_
    content["nodes"] = [
        {"parents": parents, **node} for parents, node in zip(dag.parents, nodes, strict=True)
    ]
    content["settings"] = _write_settings(model)
    return content


def _read(record: Record, methods: Mapping[str, str], outer_version: int | None = None) -> Any:
    """A model inside another has that one's version."""
    nested = outer_version is not None
    version = record.get("version", int) if outer_version is None else outer_version
    method = record.get("method", str)
    record.check(method in METHODS, "method", "is unknown")
    model = _with_settings(resolve_name(methods[method])(), record)
    record.check(method == "cali_plus" or not nested, "method", "is not CALI+")
    if method == "cali_time":
        table = _read(record.record("table"), methods, version) if record.has("table") else None
        return model.adopt(read_plant(record, table, version))
    names = labels_from_json(record.get("names", list))
    most = MAX_COLUMNS if method == "opt" else MAX_NODES
    record.check(1 <= len(names) <= most, "names", f"must number from 1 to {most}")
    nodes = record.records("nodes", len(names))
    dag = DAG(names, tuple(node.positions("parents", below=j) for j, node in enumerate(nodes)))
    columns: list[Hashable] = [names[j] for j in record.positions("table_order", below=len(dag))]
    record.check(len(columns) == len(dag), "table_order", "is incomplete")
    rates = _read_kinds(record.record("rates"), len(dag))
    record.check(((rates >= 0) & (rates <= 1)).all(), "rates", "are not probabilities")
    if method == "cali_plus":
        record.check(rates.max() < 1, "rates", "leave no clean cell")
        if version == 1:
            upgrade_from_1(record, nodes)
        if version <= 2:
            upgrade_from_2(record, nodes)
        if version <= 3:
            upgrade_from_3(record)
        scm, encodings = read_flexible(dag, nodes)
        graph, known = read_knowledge(dag, nodes)
        regimes = (
            read_regimes(record.record("regimes"), encodings) if record.has("regimes") else None
        )
        recording = read_recording(record.record("recording"), names)
        numeric = numeric_names(names, encodings) - set(recording.outside)
        return model.adopt(
            columns,
            encodings,
            scm,
            Rates(*rates),
            regimes=regimes,
            known=known,
            learned=graph,
            recording=recording,
            cases=read_cases(record.records("cases") if version >= 6 else [], names, numeric),
        )
    from cali.io.models.additive import read_additive

    levels = record.array("sample_levels", len(dag), None, least=1)
    costs = Costs(*_read_kinds(record.record("costs"), len(dag)))
    return model.adopt(columns, read_additive(dag, nodes), levels, costs, Rates(*rates))


def _write_kinds(by_kind: Rates | Costs) -> dict[str, Floats]:
    return {kind: getattr(by_kind, kind) for kind in ANOMALY_KINDS}


def _read_kinds(record: Record, n_columns: int) -> Floats:
    return np.array([record.array(kind, n_columns) for kind in ANOMALY_KINDS])


def _write_settings(model: Any) -> dict[str, Any]:
    settings = _settings_of(model)
    kept = str | os.PathLike | list | tuple | set | nx.DiGraph | pd.DataFrame | None
    gaps = isinstance(model.graph, pd.DataFrame) and any(
        v is pd.NA for v in model.graph.values.flat
    )
    if gaps or not isinstance(model.graph, kept):  # a spent iterator, or another library's object
        settings["graph"] = model.graph_
    if model.saved_as == "cali_time" and isinstance(settings["graph"], nx.DiGraph):
        # A stored graph has no attributes, so its lags go with the edges.
        lines = lagged_graph(settings["graph"], model.columns_).edges(data="lag")
        settings["graph"] = list(lines)
    stored = {}
    for name, value in settings.items():
        try:
            stored[name] = to_json(value)
        except Unstorable as error:
            raise InputError(
                f"The setting {name} holds a {error}, which cannot be saved. "
                f"Replace it by a plain value with set_params({name}=...)."
            ) from error
    return stored


def _settings_of(model: Any) -> dict[str, Any]:
    return {
        name: getattr(model, name) for name in sorted(inspect.signature(type(model)).parameters)
    }


def _with_settings(model: Any, record: Record) -> Any:
    """A setting that the file lacks, being older than it, keeps its default."""
    settings = record.get("settings", dict)
    record.check(settings.keys() <= _settings_of(model).keys(), "settings", "has an unknown entry")
    vars(model).update({name: from_json(value) for name, value in settings.items()})
    return model
