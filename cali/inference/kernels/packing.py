"""Copying a fitted model into the kernels' flat arrays."""

from __future__ import annotations

import numpy as np

from cali.arrays import Floats
from cali.inference.kernels.layout import (
    CURVE,
    EDGE_RECORD,
    NODE,
    NOISE_KNEE,
    NOISE_STEPS_EACH_WAY,
    PREDICTOR_RECORD,
    Model,
)
from cali.inference.rates import Rates
from cali.model.curves.predictor import Axis, Predictor
from cali.model.densities.marginal import Marginal
from cali.model.densities.noise_mixture import Mixture
from cali.model.densities.replacement import TabulatedReplacement
from cali.model.mechanisms.flexible import FlexibleMechanism
from cali.model.scm import SCM

FlexibleSCM = SCM[FlexibleMechanism, TabulatedReplacement]

_NOISE_PLACES = np.linspace(-1, 1, 2 * NOISE_STEPS_EACH_WAY + 1).clip(-0.999, 0.999)
_RESIDUALS = NOISE_KNEE * _NOISE_PLACES / (1 - np.abs(_NOISE_PLACES))
_LEVELLING, _GAPS = (np.abs(_RESIDUALS) + NOISE_KNEE) ** 4, np.gradient(_RESIDUALS)
FAINTEST_MODE = 1e-3  # of the highest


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
        fields |= packer.add_noise(mechanism.noise) | packer.add_tables(q, mechanism.marginal)
        a, b = rates.mechanistic[j], max(rates.measurement[j], 1e-300)
        fields |= {
            "mechanistic": a,
            "measurement_odds": b / (1 - b),
            "peak": mechanism.peak,
            "key": packer.keys[j],
        }
        packer.nodes.append(tuple(fields[name] for name in NODE.names or ()))
    return packer.model()


class _Packer:
    def __init__(self, n_columns: int) -> None:
        # A set of columns is known by the XOR of their keys.
        self.keys = np.random.default_rng(0).integers(1, 2**62, n_columns).tolist()
        self.nodes: list[tuple[float, ...]] = []
        self.edges: list[tuple[int, float]] = []
        self.members: list[int] = []
        self.predictors: list[tuple[int, int, float]] = []
        self.curves: list[tuple[int, int, bool]] = []
        self.numbers: list[Floats] = []
        self.n_numbers = 0
        self.classes: list[tuple[float, float, float]] = []

    def model(self) -> Model:
        return Model(
            nodes=np.array(self.nodes, NODE),
            edges=np.array(self.edges, EDGE_RECORD),
            members=np.array(self.members, np.int64),
            predictors=np.array(self.predictors, PREDICTOR_RECORD),
            curves=np.array(self.curves, CURVE),
            numbers=np.concatenate(self.numbers),
            classes=np.array(self.classes),
        )

    def add_axis(self, axis: Axis) -> dict[str, float]:
        first = self._add_numbers(axis.knots)
        fields = {"first_knot": first, "n_knots": len(axis.knots), "per_unit": 1 / axis.unit}
        return fields | {"gap": np.nan if axis.gap is None else axis.gap}

    def add_family(self, members: list[int]) -> dict[str, float]:
        self.members += members
        return {"first_member": len(self.members) - len(members), "stop_member": len(self.members)}

    def add_mechanism(
        self, mechanism: FlexibleMechanism, parents: tuple[int, ...]
    ) -> dict[str, float]:
        warp, log_scale = mechanism.support.warp, mechanism.log_scale
        # The kernels add the scale's curve over the location themselves, once that is known.
        of_location = [term for term in log_scale.terms if term.inputs == (len(parents),)]
        of_parents = tuple(term for term in log_scale.terms if len(parents) not in term.inputs)
        location_knots = mechanism.axes[-1].knots if of_location else np.zeros(0)
        first_curve = len(self.curves)
        fields = {
            "first_location_knot": self._add_numbers(location_knots),
            "n_location_knots": len(location_knots),
            "scale_curve": self._add_numbers(np.sum([t.curves[0] for t in of_location], axis=0)),
            "first_edge": len(self.edges),
            "stop_edge": len(self.edges) + len(parents),
            "first_predictor": len(self.predictors),
            "origin": warp.origin,
            "width": warp.width,
            "centre": warp.centre,
            "scale": warp.scale,
            "limit": mechanism.limit,
            "most_doubt": mechanism.most_doubt,
            "steady": mechanism.steady,
            "fixed_scale": 0.0 if log_scale.terms else np.exp(log_scale.intercept),
        }
        self.edges += zip(parents, mechanism.drifts, strict=True)
        by_parents = Predictor(log_scale.intercept, of_parents)
        for predictor in (mechanism.location, by_parents, *mechanism.logits):
            self._add_predictor(predictor, parents)
        return fields | {"n_curves": len(self.curves) - first_curve}

    def add_noise(self, noise: Mixture) -> dict[str, float]:
        density = noise.density(_RESIDUALS)
        rises, inside = np.diff(density) > 0, density[1:-1]
        is_mode = rises[:-1] & ~rises[1:] & (inside > FAINTEST_MODE * density.max())
        modes = np.array([_RESIDUALS[1:-1][is_mode], inside[is_mode]]).T
        masses = density * _GAPS
        low, high = np.interp([0.1587, 0.8413], masses.cumsum() / masses.sum(), _RESIDUALS)
        first_mode = self._add_numbers(modes)
        return {
            "first_mode": first_mode,
            "stop_mode": first_mode + modes.size,
            "noise": self._add_numbers(density * _LEVELLING),
            "noise_peak": density.max(),
            "median": noise.median,
            "spread": max((high - low) / 2, 0.01),
        }

    def add_tables(self, q: TabulatedReplacement, marginal: Marginal | None) -> dict[str, float]:
        first, shares = len(self.classes), (marginal or q).shares
        self.classes += zip([*q.support.atoms, np.nan], q.shares, shares, strict=True)
        return {
            "first_class": first,
            "n_atoms": len(q.support.atoms),
            "continuous": q.support.continuous,
            "table": self._add_numbers(q.table),
            "marginal_table": self._add_numbers(marginal.table) if marginal else 0,
            "misfit": marginal.weight if marginal else 0.0,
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
