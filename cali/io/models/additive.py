"""One column of the paper's model in the saved format."""

from collections.abc import Sequence
from typing import Any

from cali.errors import InputError
from cali.inputs.dag import DAG
from cali.io.models.archive import Record
from cali.model.paper.additive import AdditiveMechanism, Uniform
from cali.model.paper.kde import TrimmedKDE
from cali.model.paper.regressors import MedianSplineRegressor
from cali.model.scm import SCM

AdditiveSCM = SCM[AdditiveMechanism, Uniform]


def write_additive(scm: AdditiveSCM) -> list[dict[str, Any]]:
    return [
        {
            "regression": _write_regression(mechanism.regressor),
            "noise": _write_noise(mechanism.noise),
            "replacement": {"low": q.low, "width": q.width},
        }
        for mechanism, q in zip(scm.mechanisms, scm.replacements, strict=True)
    ]


def read_additive(dag: DAG, nodes: Sequence[Record]) -> AdditiveSCM:
    mechanisms = [
        AdditiveMechanism(
            _read_regression(node.record("regression"), len(parents)) if parents else None,
            _read_noise(node.record("noise")),
        )
        for node, parents in zip(nodes, dag.parents, strict=True)
    ]
    ranges = [node.record("replacement") for node in nodes]
    return SCM(dag, mechanisms, [Uniform(q.number("low"), q.positive("width")) for q in ranges])


def _require_own(part: Any, own: type, setting: str) -> None:
    if type(part) is not own:  # a subclass may compute something else from the same numbers
        raise InputError(
            f"A model whose {setting} is a {type(part).__name__} cannot be saved: a saved model "
            f"holds numbers and no code. Fit with the default {setting}, or use pickle for "
            "files that stay with you."
        )


def _write_regression(regressor: Any) -> dict[str, Any] | None:
    if regressor is None:
        return None
    _require_own(regressor, MedianSplineRegressor, "regressor")
    curves = zip(regressor.knots_, regressor.curves_, strict=True)
    return {
        "intercept": regressor.intercept_,
        "curves": [{"knots": knots, "pieces": pieces} for knots, pieces in curves],
    }


def _read_regression(record: Record, n_parents: int) -> MedianSplineRegressor:
    regressor, curves = MedianSplineRegressor(), record.records("curves", n_parents)
    regressor.intercept_ = record.number("intercept")
    regressor.knots_ = [curve.ascending("knots", least=1) for curve in curves]
    regressor.curves_ = [
        curve.array("pieces", len(knots) + 1, 4)
        for curve, knots in zip(curves, regressor.knots_, strict=True)
    ]
    return regressor


def _write_noise(noise: Any) -> dict[str, Any]:
    _require_own(noise, TrimmedKDE, "noise_model")
    return {
        "bandwidth": noise.bandwidth_,
        "grid": noise.grid_,
        "log_densities": noise.log_densities_,
        "levels": noise.levels_,
    }


def _read_noise(record: Record) -> TrimmedKDE:
    noise = TrimmedKDE()
    noise.bandwidth_ = record.positive("bandwidth")
    noise.grid_ = record.ascending("grid", least=2)
    noise.log_densities_ = record.array("log_densities", len(noise.grid_))
    noise.levels_ = record.array("levels", len(noise.grid_))
    return noise
