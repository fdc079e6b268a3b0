"""One column of CALI+ in the saved format.

The kernels check no bounds, so whatever decides an index there is checked here.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from cali.inference.kernels.packing import FlexibleSCM
from cali.inputs.dag import DAG
from cali.io.models.archive import Record
from cali.io.models.values import labels_from_json, to_json
from cali.model.curves.predictor import Axis, Predictor, Term
from cali.model.densities.marginal import Marginal
from cali.model.densities.noise_mixture import Mixture
from cali.model.densities.replacement import GRID, TabulatedReplacement
from cali.model.encodings.angles import Circle
from cali.model.encodings.columns import Column
from cali.model.encodings.support import Support
from cali.model.encodings.warp import Warp
from cali.model.kernels import densities
from cali.model.mechanisms.flexible import FULL_DOUBT, FlexibleMechanism
from cali.model.scm import SCM

MAX_STORED_NOISE_COMPONENTS = (
    16  # each seeds nine points of an integral's grid, which has room for 160
)
SHAPES = {
    "gaussian": densities.GAUSSIAN,
    "student_3": densities.STUDENT_3,
    "student_7": densities.STUDENT_7,
    "box": densities.BOX,
    "logistic": densities.LOGISTIC,
    "gamma": densities.GAMMA,
    "sinh_normal": densities.SINH_NORMAL,
    "sinh_logistic": densities.SINH_LOGISTIC,
}
COMPONENT_FIELDS = {
    "weight": densities.WEIGHT,
    "centre": densities.CENTRE,
    "width": densities.WIDTH,
    "edge": densities.EDGE_WIDTH,
    "left": densities.LEFT,
    "right": densities.RIGHT,
    "log_height": densities.LOG_HEIGHT,
}


def write_flexible(scm: FlexibleSCM, encodings: Sequence[Column]) -> list[dict[str, Any]]:
    axes = {
        parent: axis
        for parents, mechanism in zip(scm.dag.parents, scm.mechanisms, strict=True)
        for parent, axis in zip(parents, mechanism.axes, strict=False)
    }
    return [
        {
            "encoding": write_encoding(encodings[j]),
            "axis": _write_axis(axes[j]) if j in axes else None,
            "support": _write_support(mechanism.support),
            "replacement": scm.replacements[j].table,
            "mechanism": _write_mechanism(mechanism, len(scm.dag.parents[j])),
        }
        for j, mechanism in enumerate(scm.mechanisms)
    ]


def read_flexible(dag: DAG, nodes: Sequence[Record]) -> tuple[FlexibleSCM, list[Column]]:
    axes = {
        j: _read_axis(node.record("axis"))
        for j, node in enumerate(nodes)
        if node.has("axis") or not dag.sinks[j]
    }
    encodings, mechanisms, replacements = [], [], []
    for node, parents in zip(nodes, dag.parents, strict=True):
        encoding = read_encoding(node.record("encoding"))
        support = _read_support(node.record("support"), len(encoding.point_masses))
        q = TabulatedReplacement(support, node.array("replacement", len(GRID)))
        node.check(q.table.min() > 0 and q.shares.min() > 0, "replacement", "is not a density")
        inputs = tuple(axes[parent] for parent in parents)
        encodings.append(encoding)
        mechanisms.append(_read_mechanism(node.record("mechanism"), inputs, q))
        replacements.append(q)
    return SCM(dag, mechanisms, replacements), encodings


def write_encoding(column: Column) -> dict[str, Any]:
    return {
        "levels": None if column.levels is None else to_json(list(column.levels)),
        "centre": float(column.centre),
        "scale": float(column.scale),
        "point_masses": column.point_masses,
        "continuous": bool(column.continuous),
        "resolution": float(column.resolution),
        "missing_codes": np.array(column.missing_codes) if column.missing_codes else None,
        "circle": column.circle and asdict(column.circle),
        "low": None if column.limits[0] == -math.inf else column.limits[0],
        "high": _write_bound(column.limits[1]),
    }


def read_encoding(record: Record) -> Column:
    levels = labels_from_json(record.get("levels", list)) if record.has("levels") else None
    codes = record.ascending("missing_codes").tolist() if record.has("missing_codes") else ()
    low = record.number("low") if record.has("low") else -math.inf
    return Column(
        levels=levels,
        centre=record.number("centre"),
        scale=record.positive("scale"),
        point_masses=record.ascending("point_masses", None if levels is None else len(levels)),
        continuous=record.get("continuous", bool),
        resolution=record.number("resolution", low=0),
        missing_codes=tuple(codes),
        circle=_read_circle(record.record("circle")) if record.has("circle") else None,
        limits=(low, record.number("high", low) if record.has("high") else math.inf),
    )


def _read_circle(record: Record) -> Circle:
    return Circle(
        period=record.positive("period"),
        start=record.number("start"),
        middle=record.number("middle"),
        group=record.get("group", int) if record.has("group") else None,
    )


def _write_support(support: Support) -> dict[str, Any]:
    return {
        "atoms": support.atoms,
        "continuous": bool(support.continuous),
        "warp": write_warp(support.warp),
    }


def _read_support(record: Record, n_atoms: int) -> Support:
    continuous = record.get("continuous", bool)
    return Support(
        atoms=record.ascending("atoms", n_atoms, least=0 if continuous else 1),
        continuous=continuous,
        warp=read_warp(record.record("warp")),
    )


def write_warp(warp: Warp) -> dict[str, float]:
    return {key: float(value) for key, value in asdict(warp).items()}


def read_warp(record: Record) -> Warp:
    return Warp(
        origin=record.number("origin"),
        width=record.number("width", low=0),
        centre=record.number("centre"),
        scale=record.positive("scale"),
    )


def _write_mechanism(mechanism: FlexibleMechanism, n_parents: int) -> dict[str, Any]:
    return {
        "location_axis": _write_axis(mechanism.axes[-1]) if mechanism.axes[n_parents:] else None,
        "location": _write_predictor(mechanism.location),
        "log_scale": _write_predictor(mechanism.log_scale),
        "logits": [_write_predictor(logit) for logit in mechanism.logits],
        "noise": _write_noise(mechanism.noise),
        "drifts": mechanism.drifts,
        "limit": _write_bound(mechanism.limit),
        "falls_back": mechanism.fallback is not None,
        "most_doubt": float(mechanism.most_doubt),
        "steady": float(mechanism.steady),
        "marginal": mechanism.marginal and _write_marginal(mechanism.marginal),
    }


def _read_mechanism(
    record: Record, parents: tuple[Axis, ...], q: TabulatedReplacement
) -> FlexibleMechanism:
    axes, n_atoms = parents, len(q.support.atoms)
    if record.has("location_axis"):
        axes += (_read_axis(record.record("location_axis")),)
    logits = record.records("logits", n_atoms + 1 if n_atoms else 0)
    return FlexibleMechanism(
        support=q.support,
        axes=axes,
        location=_read_predictor(record.record("location"), parents),
        log_scale=_read_predictor(record.record("log_scale"), axes),
        noise=_read_noise(record),
        drifts=record.array("drifts", len(parents)),
        logits=tuple(_read_predictor(logit, parents) for logit in logits),
        limit=_read_bound(record, "limit"),
        fallback=q if record.get("falls_back", bool) else None,
        most_doubt=record.number("most_doubt", 0, FULL_DOUBT),
        steady=record.number("steady", 0, 1),
        marginal=_read_marginal(record.record("marginal"), q) if record.has("marginal") else None,
    )


def _write_marginal(marginal: Marginal) -> dict[str, Any]:
    return {"shares": marginal.shares, "table": marginal.table, "weight": marginal.weight}


def _read_marginal(record: Record, q: TabulatedReplacement) -> Marginal:
    shares, table = record.array("shares", len(q.shares)), record.array("table", len(GRID))
    record.check(min(shares.min(), table.min()) >= 0, "table", "is not a density")
    weight = record.positive("weight")
    record.check(weight < 1, "weight", "is out of range")
    return Marginal(q.support, shares, table, weight)


def _write_noise(noise: Mixture) -> list[dict[str, Any]]:
    names = {code: name for name, code in SHAPES.items()}
    return [
        {"shape": names[line[densities.SHAPE]]}
        | {key: float(line[field]) for key, field in COMPONENT_FIELDS.items()}
        for line in noise.components
    ]


def _read_noise(mechanism: Record) -> Mixture:
    records = mechanism.records("noise")
    mechanism.check(
        1 <= len(records) <= MAX_STORED_NOISE_COMPONENTS, "noise", "has too few or many parts"
    )
    components = np.zeros((len(records), densities.N_FIELDS))
    for line, record in zip(components, records, strict=True):
        shape = record.get("shape", str)
        record.check(shape in SHAPES, "shape", "is unknown")
        line[densities.SHAPE] = SHAPES[shape]
        for key, field in COMPONENT_FIELDS.items():
            line[field] = record.number(key)
        record.check(line[densities.WIDTH] > 0, "width", "is out of range")
        record.check(line[densities.WEIGHT] >= 0, "weight", "is out of range")
    return Mixture(components)


def _write_predictor(predictor: Predictor) -> dict[str, Any]:
    terms = [
        {"inputs": [int(k) for k in term.inputs], "curves": [{"pieces": c} for c in term.curves]}
        for term in predictor.terms
    ]
    return {"intercept": float(predictor.intercept), "terms": terms}


def _read_predictor(record: Record, axes: Sequence[Axis]) -> Predictor:
    terms = []
    for term in record.records("terms"):
        inputs = term.positions("inputs", below=len(axes))
        term.check(inputs, "inputs", "is empty")
        stored = zip(inputs, term.records("curves", len(inputs)), strict=True)
        curves = (curve.array("pieces", len(axes[k].knots) + 1, 4) for k, curve in stored)
        terms.append(Term(inputs, tuple(curves)))
    return Predictor(record.number("intercept"), tuple(terms))


def _write_axis(axis: Axis) -> dict[str, Any]:
    return {"knots": axis.knots, "unit": _write_bound(axis.unit), "gap": axis.gap}


def _read_axis(record: Record) -> Axis:
    gap = record.number("gap") if record.has("gap") else None
    return Axis(record.ascending("knots", least=1), _read_bound(record, "unit"), gap)


def _write_bound(bound: float) -> float | None:
    return None if bound == math.inf else float(bound)


def _read_bound(record: Record, key: str) -> float:
    return record.positive(key) if record.has(key) else math.inf
