"""The flat arrays that the kernels read and write."""

from typing import Annotated, NamedTuple

import numpy as np

from cali.runtime.signatures import Array, Cube, Indices, Matrix, Vector, record

# first_x and stop_x bound a node's lines in the array of that name; knots and modes are numbers.
NODE = record(
    "first_knot n_knots first_location_knot n_location_knots scale_curve first_edge stop_edge "
    "first_member stop_member first_class n_atoms continuous first_predictor "
    "first_mode stop_mode noise table marginal_table key n_curves",
    "per_unit origin width centre scale limit most_doubt steady median spread fixed_scale "
    "noise_peak peak mechanistic measurement_odds gap misfit",
)
EDGE_RECORD = record("parent", "drift")
PREDICTOR_RECORD = record("first_curve stop_curve", "intercept")
CURVE = record("column start ends_term", "")
LOCATION, LOG_SCALE, FIRST_LOGIT = range(3)  # a node's predictors, from its first on
# A noise density is tabulated over r / (|r| + knee), times (|r| + knee)⁴ to level its tails.
NOISE_KNEE, NOISE_STEPS_EACH_WAY = 4.0, 256


class Model(NamedTuple):
    """A fitted model. It is only read, so threads share it."""

    nodes: Annotated[np.ndarray, Array(NODE)]
    edges: Annotated[np.ndarray, Array(EDGE_RECORD)]
    members: Indices  # families: each node, then its children
    predictors: Annotated[np.ndarray, Array(PREDICTOR_RECORD)]
    curves: Annotated[np.ndarray, Array(CURVE)]
    numbers: Vector  # knots, curves, tables of densities, and each noise's (mode, density) pairs
    classes: Matrix  # each atom, then all other values: see the column names below


ATOM_VALUE, REPLACEMENT_SHARE, MARGINAL_SHARE = range(3)

# A column's present value, its mechanism at the parents' present values, and its part in the row.
CELL = record(
    "atom piece missing barren pending latent covered active cluster grouped slot result "
    "linearised estimated unsure",
    "z y offset excess q marginal location scale usual_scale steady_scale doubt factor slack "
    "residual recorded recorded_q recorded_factor recorded_slack recorded_clean recorded_anomalous "
    "log_factor log_error clean anomalous misfit lower upper single promise "
    "log_clean log_mechanistic log_measurement repair_weight repair repair_lower repair_upper",
)
POINT = record("next atom piece", "z y offset excess q marginal value error weight")
# A factor along one column: where its curves over that column are, and what does not change.
FACTOR = record("column first_line", "norm scale novelty drift steady_drift own_drift")
CLEAN_PART, ANOMALOUS, RESIDUAL, HEIGHT = range(4)  # what a point keeps of each factor
INTEGRAL = record("key first_result stop_result", "log_value")
RESULT = record("column", "clean anomalous at_mode shift median lower upper")
HYPOTHESIS = record("key parent toggled progress", "log_weight")
N_INTEGRALS, N_RESULTS, N_HYPOTHESES, N_CELLS, ENTERED, SPENT, CUT_SHORT = range(7)

MAX_REFINED_POINTS = 160
MAX_HYPOTHESES = 128
MAX_PARTICLES = 64
COVERAGE = 0.9


class Effort(NamedTuple):
    """How closely the posterior is computed."""

    tolerance: float  # of an integral, for the error of any one of its intervals
    work: float  # for each column, in evaluations of a factor at a point
    thorough_from: float  # a cell whose odds of an error seem out of this reach gets no integral
    cautious: bool = True  # whether a search that was cut short early gives no kinds


FULL = Effort(0.03, 1300, 0.01)
UNSKIPPED = Effort(0.03, np.inf, 0.0)
ROUGH = Effort(0.1, 400, 0.05, cautious=False)  # enough for the weights of EM


class Grid(NamedTuple):
    """Scratch space of one integral."""

    cells: Annotated[np.ndarray, Array(CELL)]
    shares: Vector  # as `Model.classes`
    points: Annotated[np.ndarray, Array(POINT)]
    at: Cube  # factors × points × 4
    factors: Annotated[np.ndarray, Array(FACTOR)]
    lines: Vector  # the factors' predictors as curves over the one column
    slopes: Matrix  # effects × causes
    pieces: Matrix  # start, end and mass of each piece of a distribution
    split: Indices  # the intervals that are being halved
    work_left: Vector  # one number
    tolerance: float


class Search(NamedTuple):
    """Scratch space of one row."""

    cluster: Indices
    group: Indices
    hessian: Matrix
    vectors: Matrix  # over the group
    touched: Indices
    # 2 × particles × columns × 3: value, clean share, anomalous share
    particles: Annotated[np.ndarray, Array(np.dtype(float), 4)]
    weights: Matrix  # 2 × particles
    integrals: Annotated[np.ndarray, Array(INTEGRAL)]
    results: Annotated[np.ndarray, Array(RESULT)]
    hypotheses: Annotated[np.ndarray, Array(HYPOTHESIS)]
    leaks: Matrix  # hypotheses × columns
    counts: Indices
    log_total: Vector  # one number
    work: float
    thorough_from: float
    cautious: int


def scratch(model: Model, effort: Effort) -> tuple[Grid, Search]:
    """Space for one thread."""
    n_columns, nodes = len(model.nodes), model.nodes
    n_atoms, first_members = nodes["n_atoms"], nodes["first_member"]
    n_points = MAX_REFINED_POINTS + int(n_atoms.max()) + 1
    n_factors = int((nodes["stop_member"] - first_members).max())
    # Clipped, so that it is the kernel's check that reports a damaged model.
    ends = np.cumsum(np.append(0, FIRST_LOGIT + 1 + n_atoms.take(model.members, mode="clip")))
    n_lines = ends.take(nodes["stop_member"], mode="clip") - ends.take(first_members, mode="clip")
    n_integrals = 2 * MAX_HYPOTHESES + 2 * n_columns
    grid = Grid(
        cells=np.zeros(n_columns, CELL),
        shares=np.ones(len(model.classes)),
        points=np.zeros(n_points, POINT),
        at=np.empty((n_factors, n_points, 4)),
        factors=np.empty(n_factors, FACTOR),
        lines=np.empty(4 * int((n_lines * (nodes["n_knots"] + 1)).max(initial=0))),
        slopes=np.empty((n_columns, n_columns)),
        pieces=np.empty((n_points, 3)),
        split=np.empty(n_points, np.int64),
        work_left=np.empty(1),
        tolerance=effort.tolerance,
    )
    return grid, Search(
        cluster=np.empty(n_columns, np.int64),
        group=np.empty(n_columns, np.int64),
        hessian=np.empty((n_columns, n_columns)),
        vectors=np.empty((3, n_columns)),
        touched=np.empty(n_columns, np.int64),
        particles=np.empty((2, MAX_PARTICLES, n_columns, 3)),
        weights=np.empty((2, MAX_PARTICLES)),
        integrals=np.empty(n_integrals, INTEGRAL),
        results=np.empty(16 * n_integrals + 2 * len(model.members), RESULT),
        hypotheses=np.empty(MAX_HYPOTHESES, HYPOTHESIS),
        leaks=np.empty((MAX_HYPOTHESES, n_columns)),
        counts=np.zeros(CUT_SHORT + 1, np.int64),
        log_total=np.empty(1),
        work=effort.work,
        thorough_from=effort.thorough_from,
        cautious=effort.cautious,
    )


# What the kernel writes for each cell.
SCORE, KIND_RATIO, EXPECTED, REPAIR, LOWER, UPPER = range(6)
N_OUTPUTS = 6
