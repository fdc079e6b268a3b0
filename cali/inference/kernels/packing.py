"""Copying a fitted model into the kernels' flat arrays."""

from __future__ import annotations

import numpy as np

from cali.arrays import Floats
from cali.inference.kernels.layout import CURVE, EDGE, NODE, PREDICTOR, Model
from cali.inference.rates import Rates
from cali.model.flexible import FlexibleMechanism
from cali.model.kernels.densities import CENTRE
from cali.model.predictor import Axis, Predictor
from cali.model.replacement import TabulatedReplacement
from cali.model.scm import SCM

FlexibleSCM = SCM[FlexibleMechanism, TabulatedReplacement]


def pack(scm: FlexibleSCM, rates: Rates) -> Model:
    """All children of a column must use the same axis for it."""
    axes = {
        parent: axis
        for parents, mechanism in zip(scm.dag.parents, scm.mechanisms, strict=True)
        for parent, axis in zip(parents, mechanism.axes, strict=False)
    }
    packer = _Packer(len(scm.dag))
    for j, (mechanism, q) in enumerate(zip(scm.mechanisms, scm.replacements, strict=True)):
        fields = packer.add_axis(axes.get(j, Axis(np.zeros(1), np.inf)))
        fields |= packer.add_family(np.flatnonzero(scm.dag.families[j]).tolist())
        fields |= packer.add_mechanism(mechanism, scm.dag.parents[j])
        fields |= packer.add_replacement(q)
        a, b = rates.mechanistic[j], max(rates.measurement[j], 1e-300)
        fields |= {
            "mechanistic": a,
            "log_measurement_odds": np.log(b / (1 - b)),
            "log_peak": np.log(mechanism.peak + a * max(q.table.max(), 1.0)),
            "key": packer.keys[j],
        }
        packer.nodes.append(tuple(fields[name] for name in NODE.names or ()))
    return packer.model()


class _Packer:
    def __init__(self, n_columns: int) -> None:
        self.n_columns = n_columns
        # A set of columns is known by the XOR of their keys.
        self.keys = np.random.default_rng(0).integers(1, 2**62, n_columns).tolist()
        self.nodes: list[tuple[float, ...]] = []
        self.edges: list[tuple[int, float]] = []
        self.members: list[int] = []
        self.predictors: list[tuple[int, int, float]] = []
        self.curves: list[tuple[int, int, bool]] = []
        self.numbers: list[Floats] = []
        self.n_numbers = 0
        self.components: list[Floats] = []
        self.classes: list[tuple[float, float]] = []

    def model(self) -> Model:
        return Model(
            nodes=np.array(self.nodes, NODE),
            edges=np.array(self.edges, EDGE),
            members=np.array(self.members, np.int64),
            predictors=np.array(self.predictors, PREDICTOR),
            curves=np.array(self.curves, CURVE),
            numbers=np.concatenate(self.numbers),
            components=np.array(self.components),
            classes=np.array(self.classes),
        )

    def add_axis(self, axis: Axis) -> dict[str, float]:
        first = self._add_numbers(axis.knots)
        return {"first_knot": first, "n_knots": len(axis.knots), "per_unit": 1 / axis.unit}

    def add_family(self, members: list[int]) -> dict[str, float]:
        self.members += members
        return {"first_member": len(self.members) - len(members), "stop_member": len(self.members)}

    def add_mechanism(
        self, mechanism: FlexibleMechanism, parents: tuple[int, ...]
    ) -> dict[str, float]:
        noise, warp, log_scale = mechanism.noise, mechanism.support.warp, mechanism.log_scale
        location_knots = mechanism.axes[-1].knots if mechanism.axes[len(parents) :] else np.zeros(0)
        fields = {
            "first_location_knot": self._add_numbers(location_knots),
            "n_location_knots": len(location_knots),
            "first_edge": len(self.edges),
            "stop_edge": len(self.edges) + len(parents),
            "first_predictor": len(self.predictors),
            "first_component": len(self.components),
            "stop_component": len(self.components) + len(noise.components),
            "origin": warp.origin,
            "width": warp.width,
            "centre": warp.centre,
            "scale": warp.scale,
            "limit": mechanism.limit,
            "most_doubt": mechanism.most_doubt,
            "steady": mechanism.steady,
            "median": noise.median,
            "fixed_scale": 0.0 if log_scale.terms else np.exp(log_scale.intercept),
        }
        self.edges += zip(parents, mechanism.drifts, strict=True)
        tops = noise.density(noise.components[:, CENTRE])
        self.components += list(np.column_stack([noise.components, tops]))
        for predictor in (mechanism.location, log_scale, *mechanism.logits):
            self._add_predictor(predictor, (*parents, self.n_columns))
        return fields

    def add_replacement(self, q: TabulatedReplacement) -> dict[str, float]:
        first = len(self.classes)
        self.classes += zip([*q.support.atoms, np.nan], q.shares, strict=True)
        return {
            "first_class": first,
            "n_atoms": len(q.support.atoms),
            "continuous": q.support.continuous,
            "table": self._add_numbers(q.table),
        }

    def _add_predictor(self, predictor: Predictor, columns: tuple[int, ...]) -> None:
        first = len(self.curves)
        for term in predictor.terms:
            for k, curve in zip(term.inputs, term.curves, strict=True):
                self.curves.append((columns[k], self._add_numbers(curve), k == term.inputs[-1]))
        self.predictors.append((first, len(self.curves), predictor.intercept))

    def _add_numbers(self, numbers: Floats) -> int:
        self.numbers.append(numbers.ravel())
        self.n_numbers += numbers.size
        return self.n_numbers - numbers.size
