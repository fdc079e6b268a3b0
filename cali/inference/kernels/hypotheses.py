"""The sum over sets of measurement errors within one cluster of overlapping suspects.

From every set that holds a noticeable share of the posterior, the search removes one error, adds
one, or swaps one. A set whose estimated weight is negligible is not integrated: the estimate
counts towards the added cell alone.
"""

import math

import numpy as np

from cali.compiled import inner
from cali.inference.kernels.factors import log_add
from cali.inference.kernels.layout import MAX_HYPOTHESES, N_GRIDS, N_HYPOTHESES, Grid, Model, Search
from cali.inference.kernels.states import NEGLIGIBLE, enter_state, error_odds, offer_repair

MAX_GRIDS = 8000  # bounds the time for a row in which nearly everything is wrong
NONE = -1
# How much of a set has been explored: nothing; its supersets; its subsets and their supersets too.
NEW, EXPANDED, SETTLED = range(3)


@inner
def _mark_latent(model: Model, cells: np.ndarray, search: Search, cluster: int, h: int) -> None:
    for j in range(len(model.nodes)):
        if cells[j].cluster == cluster:
            cells[j].latent = cells[j].missing
    while search.hypotheses[h].parent != NONE:
        cells[search.hypotheses[h].toggled].latent ^= 1
        h = search.hypotheses[h].parent


@inner
def _find(search: Search, key: int) -> int:
    for h in range(search.counts[N_HYPOTHESES]):
        if search.hypotheses[h].key == key:
            return h
    return NONE


@inner
def _log_total(search: Search) -> float:
    total = -math.inf
    for h in range(search.counts[N_HYPOTHESES]):
        total = log_add(total, search.hypotheses[h].log_weight)
    return total


@inner
def _visit(model: Model, grid: Grid, search: Search, cluster: int, parent: int, j: int) -> int:
    """The set `parent` with cell j added or removed; weighed and tallied if it is new."""
    key = 0 if parent == NONE else search.hypotheses[parent].key ^ model.nodes[j].key
    h, cells = _find(search, key), grid.cells
    spent = search.counts[N_HYPOTHESES] == MAX_HYPOTHESES or search.counts[N_GRIDS] > MAX_GRIDS
    if h != NONE or spent:
        return h
    h = search.counts[N_HYPOTHESES]
    search.counts[N_HYPOTHESES] += 1
    hypothesis = search.hypotheses[h]
    hypothesis.key, hypothesis.parent, hypothesis.toggled, hypothesis.progress = key, parent, j, NEW
    _mark_latent(model, cells, search, cluster, h)
    hypothesis.log_weight = log_weight = enter_state(model, grid, search, cluster)
    for k in range(len(model.nodes)):
        cell = cells[k]
        if cell.cluster != cluster or cell.missing:
            continue
        if cell.latent:
            cell.log_measurement = log_add(cell.log_measurement, log_weight)
            offer_repair(cells, k, log_weight, cell.z)
        else:
            cell.log_clean = log_add(cell.log_clean, log_weight + math.log(cell.clean))
            cell.log_mechanistic = log_add(
                cell.log_mechanistic, log_weight + math.log(cell.anomalous)
            )
    return h


@inner
def _expand(model: Model, grid: Grid, search: Search, cluster: int, h: int) -> None:
    """Estimate the weight of set h with each further error, and visit the promising ones."""
    cells, hypothesis = grid.cells, search.hypotheses[h]
    hypothesis.progress = EXPANDED
    _mark_latent(model, cells, search, cluster, h)
    enter_state(model, grid, search, cluster)
    for j in range(len(model.nodes)):
        search.leaks[h, j] = cells[j].promise = -math.inf
        if cells[j].cluster == cluster and cells[j].active and not cells[j].latent:
            log_odds, at_most = error_odds(model, grid, search, j, hypothesis.key, -math.inf)
            search.leaks[h, j] = hypothesis.log_weight + log_odds
            cells[j].promise = hypothesis.log_weight + at_most
            offer_repair(cells, j, search.leaks[h, j] + NEGLIGIBLE, cells[j].location)
    while True:
        best = 0
        for j in range(len(model.nodes)):
            if cells[j].promise > cells[best].promise:
                best = j
        if not cells[best].promise >= _log_total(search) + NEGLIGIBLE:
            return
        cells[best].promise = -math.inf
        _visit(model, grid, search, cluster, h, best)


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
def weigh_cluster(model: Model, grid: Grid, search: Search, cluster: int) -> float:
    """Tally the posterior of a cluster's cells, and leave them in the likeliest state.

    Returns minus the log probability that the cluster has no measurement error.
    """
    cells, hypotheses = grid.cells, search.hypotheses
    search.counts[N_HYPOTHESES] = search.counts[N_GRIDS] = 0
    _visit(model, grid, search, cluster, NONE, NONE)
    while True:
        h = _weightiest(search, SETTLED)
        if h == NONE or hypotheses[h].log_weight < _log_total(search) + NEGLIGIBLE:
            break
        for j in range(NONE, len(model.nodes)):  # the set itself, then each of its subsets
            start = h
            if j != NONE:
                if cells[j].cluster != cluster or not cells[j].active:
                    continue
                _mark_latent(model, cells, search, cluster, h)
                start = _visit(model, grid, search, cluster, h, j) if cells[j].latent else NONE
            if start != NONE and hypotheses[start].progress == NEW:
                _expand(model, grid, search, cluster, start)
            if hypotheses[h].log_weight < _log_total(search) + NEGLIGIBLE:
                break  # a superset has left it behind
        hypotheses[h].progress = SETTLED

    for h in range(search.counts[N_HYPOTHESES]):
        for j in range(len(model.nodes) if hypotheses[h].progress != NEW else 0):
            leak = search.leaks[h, j]
            if leak > -math.inf and _find(search, hypotheses[h].key ^ model.nodes[j].key) == NONE:
                cells[j].log_measurement = log_add(cells[j].log_measurement, leak)
    _mark_latent(model, cells, search, cluster, _weightiest(search, SETTLED + 1))
    enter_state(model, grid, search, cluster)
    return _log_total(search) - hypotheses[0].log_weight
