"""The sum over sets of measurement errors within one cluster of overlapping suspects.

From every set that holds a noticeable share of the posterior, the search removes one error, adds
one, or swaps one. A set whose estimated weight is negligible is not integrated: the estimate
counts towards the added cell alone. The most promising step comes first, and the search ends
when the work that it may do is spent.
"""

import math

from cali.inference.kernels.factors import log_add
from cali.inference.kernels.layout import (
    CUT_SHORT,
    ENTERED,
    MAX_HYPOTHESES,
    N_CELLS,
    N_HYPOTHESES,
    SPENT,
    Grid,
    Model,
    Search,
)
from cali.inference.kernels.states import (
    NEGLIGIBLE_WEIGHT,
    enter_state,
    error_odds,
    estimate_odds,
    linear_odds,
    measure_state,
    offer_repair,
)
from cali.runtime.kernels import hot, inner

NONE = -1
LOG_NEGLIGIBLE = math.log(NEGLIGIBLE_WEIGHT)
# How much of a set has been explored: nothing; its supersets; its subsets and their supersets too.
NEW, EXPANDED, FINISHED = range(3)
BOUNDED, LINEARISED, INTEGRATED = range(3)  # how well the odds of one more error are known


@inner
def _enter(model: Model, grid: Grid, search: Search, h: int) -> float:
    cells, search.counts[ENTERED] = grid.cells, h
    for j in search.cluster[: search.counts[N_CELLS]]:
        cells[j].latent = cells[j].missing
    while search.hypotheses[h].parent != NONE:
        cells[search.hypotheses[h].toggled].latent ^= 1
        h = search.hypotheses[h].parent
    return enter_state(model, grid, search)


@hot
def _holds(search: Search, h: int, j: int) -> bool:
    held = False
    while search.hypotheses[h].parent != NONE:
        held, h = held != (search.hypotheses[h].toggled == j), search.hypotheses[h].parent
    return held


@inner
def _find(search: Search, key: int) -> int:
    for h in range(search.counts[N_HYPOTHESES]):
        if search.hypotheses[h].key == key:
            return h
    return NONE


@hot
def _is_spent(grid: Grid, search: Search) -> bool:
    """To be asked before a step that is wanted, as it notes that the search was cut short."""
    spent = grid.work_left[0] < 0 or search.counts[N_HYPOTHESES] == MAX_HYPOTHESES
    search.counts[SPENT] |= spent
    return spent


@hot
def _matters(search: Search, log_weight: float) -> bool:
    return log_weight >= search.log_total[0] + LOG_NEGLIGIBLE


@inner
def _visit(model: Model, grid: Grid, search: Search, parent: int, j: int) -> int:
    """The set `parent` with cell j added or removed; weighed and tallied if it is new."""
    key = 0 if parent == NONE else search.hypotheses[parent].key ^ model.nodes[j].key
    h = _find(search, key)
    if h != NONE or (parent != NONE and _is_spent(grid, search)):
        return h
    h = search.counts[N_HYPOTHESES]
    search.counts[N_HYPOTHESES] += 1
    hypothesis = search.hypotheses[h]
    hypothesis.key, hypothesis.parent, hypothesis.toggled, hypothesis.progress = key, parent, j, NEW
    hypothesis.log_weight = log_weight = _enter(model, grid, search, h)
    search.log_total[0] = log_add(search.log_total[0], log_weight)
    grid.work_left[0] -= 4 * search.counts[N_CELLS]
    for k in search.cluster[: search.counts[N_CELLS]]:
        cell = grid.cells[k]
        if cell.missing:
            continue
        if cell.latent:
            cell.log_measurement = log_add(cell.log_measurement, log_weight)
            offer_repair(cell, log_weight, cell.z, cell.lower, cell.upper)
        else:
            cell.log_clean = log_add(cell.log_clean, log_weight + math.log(cell.clean))
            log_mechanistic = log_weight + math.log(cell.anomalous)
            cell.log_mechanistic = log_add(cell.log_mechanistic, log_mechanistic)
    return h


@inner
def _look_closer(model: Model, grid: Grid, search: Search, h: int, j: int) -> None:
    """Improve the estimate of set h with cell j added."""
    cell, hypothesis = grid.cells[j], search.hypotheses[h]
    hidden = hypothesis.log_weight + math.log(estimate_odds(model, grid, j)[2] + 1e-300)
    cell.estimated += 1
    if cell.estimated == INTEGRATED:
        log_odds, result = error_odds(model, grid, search, j, hypothesis.key)
        leak, true = hypothesis.log_weight + log_odds, search.results[result]
        search.leaks[h, j], cell.promise = leak, max(leak, hidden)
        offer_repair(cell, leak + LOG_NEGLIGIBLE, true.median, true.lower, true.upper)
    elif h > 0 and model.nodes[j].n_atoms == 0:  # for the first set, the screen has done this
        odds, at_most = linear_odds(model, grid, j)
        if at_most < search.thorough_from:
            search.leaks[h, j], cell.promise = hypothesis.log_weight + math.log(odds), hidden


@inner
def _expand(model: Model, grid: Grid, search: Search, h: int, climbing: bool) -> None:
    """Estimate the weight of set h with each further error, ever more closely while it promises
    to matter, and visit those that do. While `climbing`, stop at one that leaves h behind."""
    cells, hypothesis = grid.cells, search.hypotheses[h]
    cluster, log_weight = search.cluster[: search.counts[N_CELLS]], hypothesis.log_weight
    hypothesis.progress = EXPANDED
    if search.counts[ENTERED] != h:
        _enter(model, grid, search, h)
    measure_state(model, grid, search)
    for j in cluster:
        search.leaks[h, j] = cells[j].promise = -math.inf
        if cells[j].active and not cells[j].latent:
            own, at_most, hidden = estimate_odds(model, grid, j)
            search.leaks[h, j], cells[j].estimated = log_weight + math.log(own), BOUNDED
            cells[j].promise = log_weight + math.log(max(at_most, hidden))
    while True:
        j = cluster[0]
        for other in cluster:
            j = other if cells[other].promise > cells[j].promise else j
        cell = cells[j]
        if not _matters(search, cell.promise) or _is_spent(grid, search):
            return
        is_known = _find(search, hypothesis.key ^ model.nodes[j].key) != NONE
        if is_known or cell.estimated == INTEGRATED:
            cell.promise = -math.inf
            _visit(model, grid, search, h, j)
            if climbing and not _matters(search, log_weight):
                hypothesis.progress = NEW
                return
        else:
            if search.counts[ENTERED] != h:
                _enter(model, grid, search, h)
                measure_state(model, grid, search)
            _look_closer(model, grid, search, h, j)


@inner
def _weightiest(search: Search, before: int) -> int:
    """The weightiest set among those whose progress is less than `before`."""
    hypotheses, best = search.hypotheses, NONE
    for h in range(search.counts[N_HYPOTHESES]):
        if hypotheses[h].progress < before and (
            best == NONE or hypotheses[h].log_weight > hypotheses[best].log_weight
        ):
            best = h
    return best


@inner
def _settle(model: Model, grid: Grid, search: Search, h: int) -> None:
    """Expand set h, and then each of its subsets."""
    hypotheses = search.hypotheses
    if hypotheses[h].progress == NEW:
        _expand(model, grid, search, h, True)
    for j in search.cluster[: search.counts[N_CELLS]]:
        if not _matters(search, hypotheses[h].log_weight):
            return  # a superset has left it behind
        if grid.cells[j].active and _holds(search, h, j):
            subset = _visit(model, grid, search, h, j)
            if subset != NONE and hypotheses[subset].progress == NEW:
                _expand(model, grid, search, subset, False)
    if not search.counts[SPENT] and hypotheses[h].progress == EXPANDED:
        hypotheses[h].progress = FINISHED


@inner
def weigh_cluster(model: Model, grid: Grid, search: Search) -> float:
    """Tally the posterior of the cluster's cells, and leave them in the likeliest state.

    Returns minus the log probability that the cluster has no measurement error. If the work ran
    out before any likely state was compared with its neighbours, the cells are `unsure`.
    """
    cells, hypotheses, counts = grid.cells, search.hypotheses, search.counts
    cluster = search.cluster[: counts[N_CELLS]]
    counts[N_HYPOTHESES], counts[SPENT], search.log_total[0] = 0, False, -math.inf
    _visit(model, grid, search, NONE, NONE)
    while not counts[SPENT]:
        h = _weightiest(search, FINISHED)
        if h == NONE or not _matters(search, hypotheses[h].log_weight):
            break
        _settle(model, grid, search, h)

    log_total, best = search.log_total[0], _weightiest(search, FINISHED + 1)
    unsure = counts[SPENT] != 0 and search.cautious != 0
    for h in range(counts[N_HYPOTHESES]):
        if hypotheses[h].progress == FINISHED and _matters(search, hypotheses[h].log_weight):
            unsure = False
        for j in cluster[: len(cluster) if hypotheses[h].progress != NEW else 0]:
            leak = search.leaks[h, j]
            if leak > -math.inf and _find(search, hypotheses[h].key ^ model.nodes[j].key) == NONE:
                cells[j].log_measurement = log_add(cells[j].log_measurement, leak)
                log_total = log_add(log_total, leak)
    if counts[ENTERED] != best:
        _enter(model, grid, search, best)
    for j in cluster:
        cells[j].unsure = unsure
    counts[CUT_SHORT] |= counts[SPENT]
    return log_total - hypotheses[0].log_weight
