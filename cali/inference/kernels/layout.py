"""The flat arrays that the kernels read and write."""

from typing import NamedTuple

import numpy as np

from cali.arrays import Floats, Ints
from cali.model.kernels.densities import N_FIELDS


def _record(integers: str, floats: str) -> np.dtype:
    fields = [(name, np.int64) for name in integers.split()]
    return np.dtype(fields + [(name, np.float64) for name in floats.split()], align=True)


# first_x and stop_x bound a node's lines in the array of that name.
NODE = _record(
    "first_knot n_knots first_location_knot n_location_knots first_edge stop_edge "
    "first_member stop_member first_class n_atoms continuous first_predictor "
    "first_component stop_component table key",
    "per_unit origin width centre scale limit most_doubt steady median fixed_scale log_peak "
    "mechanistic log_measurement_odds",
)
EDGE = _record("parent", "drift")
PREDICTOR = _record("first_curve stop_curve", "intercept")
CURVE = _record("column start ends_term", "")
LOCATION, LOG_SCALE, FIRST_LOGIT = range(3)  # a node's predictors, from its first on


class Model(NamedTuple):
    """A fitted model. It is only read, so threads share it."""

    nodes: np.ndarray
    edges: np.ndarray
    members: Ints  # families: each node, then its children
    predictors: np.ndarray
    curves: np.ndarray
    numbers: Floats  # knots, curve coefficients and replacement tables
    components: Floats  # noise mixtures, with a last column for the density at each centre
    classes: Floats  # each atom, then all other values: see the column names below


ATOM_VALUE, REPLACEMENT_SHARE = range(2)
TOP = N_FIELDS

# A column's present value, its mechanism at the parents' present values, and its part in the row.
CELL = _record(
    "atom piece missing barren pending latent covered active cluster grouped",
    "z y offset excess q location scale steady_scale doubt "
    "recorded recorded_q log_q log_factor recorded_clean recorded_anomalous "
    "clean anomalous misfit lower upper "
    "log_single promise log_clean log_mechanistic log_measurement "
    "repair_weight repair repair_lower repair_upper",
)
POINT = _record("next atom", "y log_value value upper weight")
CLEAN, ANOMALOUS, RESIDUAL, HEIGHT = range(4)  # what a point keeps of each factor
INTEGRAL = _record("key first_result stop_result", "log_value")
RESULT = _record("column", "clean anomalous median lower upper")
HYPOTHESIS = _record("key parent toggled progress", "log_weight")
N_INTEGRALS, N_RESULTS, N_HYPOTHESES, N_GRIDS = range(4)

MAX_REFINED_POINTS = 160
MAX_HYPOTHESES = 256


class Effort(NamedTuple):
    """How closely the posterior is computed."""

    tolerance: float  # of an integral, for the error of any one of its intervals
    particles: int  # for each unknown value of a group after the first, up to three times as many
    thorough_from: float  # a row with these odds of an anomaly gets an integral for every cell


FULL = Effort(0.015, 32, 0.4)  # below these odds no cell of the row can be flagged
UNSKIPPED = FULL._replace(thorough_from=0.0)
ROUGH = Effort(0.08, 6, np.inf)  # enough for the weights of EM


class Grid(NamedTuple):
    """Scratch space of one integral over one value."""

    cells: np.ndarray  # one more than there are columns: the last holds a location
    shares: Floats
    points: np.ndarray
    at: Floats  # points × factors × 4
    factors: Ints
    tolerance: float


class Search(NamedTuple):
    """Scratch space of one row."""

    group: Ints
    particles: Floats  # 2 × particles × columns × 3: value, clean share, anomalous share
    weights: Floats  # 2 × particles
    pieces: Floats  # start, end and mass of each piece of a distribution
    integrals: np.ndarray
    results: np.ndarray
    hypotheses: np.ndarray
    leaks: Floats  # hypotheses × columns
    counts: Ints
    particles_per_value: int
    thorough_from: float


def scratch(model: Model, effort: Effort) -> tuple[Grid, Search]:
    """Space for one thread."""
    n_columns, nodes = len(model.nodes), model.nodes
    n_points = MAX_REFINED_POINTS + int(nodes["n_atoms"].max()) + 1
    n_factors = int((nodes["stop_member"] - nodes["first_member"]).max())
    n_particles = 3 * effort.particles
    n_integrals = 2 * MAX_HYPOTHESES + 2 * n_columns
    grid = Grid(
        cells=np.zeros(n_columns + 1, CELL),
        shares=np.ones(len(model.classes)),
        points=np.zeros(n_points, POINT),
        at=np.empty((n_points, n_factors, 4)),
        factors=np.empty(n_factors, np.int64),
        tolerance=effort.tolerance,
    )
    return grid, Search(
        group=np.empty(n_columns, np.int64),
        particles=np.empty((2, n_particles, n_columns, 3)),
        weights=np.empty((2, n_particles)),
        pieces=np.empty((n_points, 3)),
        integrals=np.empty(n_integrals, INTEGRAL),
        results=np.empty(32 * n_integrals + 2 * len(model.members), RESULT),
        hypotheses=np.empty(MAX_HYPOTHESES, HYPOTHESIS),
        leaks=np.empty((MAX_HYPOTHESES, n_columns)),
        counts=np.zeros(4, np.int64),
        particles_per_value=effort.particles,
        thorough_from=effort.thorough_from,
    )


# What the kernel writes for each cell.
SCORE, KIND_RATIO, EXPECTED, REPAIR, LOWER, UPPER = range(6)
N_OUTPUTS = 6
