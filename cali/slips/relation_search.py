"""Finding exact relations: regressions with next to no residual, on values or on logarithms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.model.robust import median, quantiles
from cali.slips.grid import Grid
from cali.slips.relations import Relation

FEWEST_SEARCHED_ROWS, MOST_SEARCHED_ROWS = 30, 1000
MOST_RELATION_TERMS, MOST_CANDIDATES, MOST_TARGETS = 12, 50, 40
LEAST_HELD = 0.95  # of the rows
UNTRIMMED_SHARE = 0.85  # of the rows, in a trimmed fit
MOST_UNEXPLAINED = 0.02  # of a column's variance, left by all the others
MOST_ROOM = 0.05  # of the target's standard deviation; with more, rounding would excuse anything
FEWEST_VALUES = 8  # of the target
MOST_DIGITS = 7  # of a constant
SINGLE_PRECISION = 5e-7


def find_relations(values: Floats, grids: Sequence[Grid]) -> tuple[Relation, ...]:
    """`values` are in the columns' own units, and NaN in a column that holds no numbers."""
    values = values[:: len(values) // MOST_SEARCHED_ROWS + 1]
    values = np.where(np.abs(values) < 1e100, values, np.nan)
    found: dict[frozenset[int], Relation] = {}
    for is_product in (False, True):
        seen = np.log(np.where(values > 0, values, np.nan)) if is_product else values
        for members, weights in _near_identities(seen):
            if frozenset(members) not in found and (
                relation := _exact(members, weights, is_product, values, grids)
            ):
                found.setdefault(frozenset(relation.members), relation)
    return tuple(found.values())


def _near_identities(seen: Floats) -> Iterator[tuple[list[int], Floats]]:
    """Columns and weights whose weighted sum is nearly constant in most rows."""
    columns, rows = _complete_block(~np.isnan(seen))
    if len(columns) < 2:
        return
    x = seen[np.ix_(rows, columns)]
    ordered = np.sort(x, axis=0)
    low, middle, high = ordered[[len(x) // 50, len(x) // 2, -1 - len(x) // 50]]
    varies = high > low
    columns, scales = columns[varies], (high - low)[varies]
    x = (x - middle)[:, varies] / scales
    x = x[(np.abs(x) < 3).all(axis=1)]
    if len(columns) < 2 or len(x) < FEWEST_SEARCHED_ROWS:
        return
    central = np.ones(len(x), bool)
    for _ in range(3):
        precision = np.linalg.inv(_gram(x[central]))
        centred = x - x[central].mean(axis=0)
        central = _smallest(((centred @ precision) * centred).sum(axis=1))
    left = 1 / (np.diag(np.linalg.inv(_gram(x[central]))) * (x.var(axis=0) + 1e-12))
    for target in np.argsort(left)[: min((left < MOST_UNEXPLAINED).sum(), MOST_TARGETS)].tolist():
        if fit := _sparse_fit(x, target, central):
            used = [target, *fit[0]]
            yield columns[used].tolist(), np.r_[-1, fit[1]] / scales[used]


def _complete_block(present: Mask) -> tuple[Ints, Mask]:
    """As many columns as leave enough complete rows."""
    columns = np.argsort(-present.sum(axis=0), kind="stable")
    complete = np.logical_and.accumulate(present[:, columns], axis=1)
    count = int((complete.sum(axis=0) >= max(FEWEST_SEARCHED_ROWS, len(present) // 5)).sum())
    return columns[:count], complete[:, max(count - 1, 0)]


def _gram(x: Floats) -> Floats:
    centred = x - x.mean(axis=0)
    return np.asarray(centred.T @ centred / len(x) + 1e-12 * np.eye(x.shape[1]))


def _smallest(sizes: Floats) -> Mask:
    return np.asarray(sizes <= quantiles(sizes, [UNTRIMMED_SHARE])[0])


def _trimmed_fit(x: Floats, y: Floats, kept: Mask) -> tuple[Floats, Mask]:
    for _ in range(3):
        gram = _gram(np.column_stack([x[kept], y[kept]]))
        weights = np.linalg.solve(gram[:-1, :-1], gram[:-1, -1])
        residuals = y - x @ weights
        kept = _smallest(np.abs(residuals - median(residuals)))
    return np.asarray(weights), kept


def _sparse_fit(x: Floats, target: int, central: Mask) -> tuple[list[int], Floats] | None:
    """The fewest terms that leave about as little of the target as all the columns do."""
    y, closeness = x[:, target], np.abs(np.nan_to_num(_gram(x[central])[target]))
    others = [k for k in np.argsort(-closeness).tolist() if k != target]
    others = others[: min(MOST_CANDIDATES, len(x) // 3)]
    kept = _trimmed_fit(x[:, others], y, central)[1]
    gram = _gram(x[kept])

    def left(terms: list[int]) -> float:
        link = gram[terms, target]
        return float(
            gram[target, target] - link @ np.linalg.solve(gram[np.ix_(terms, terms)], link)
        )

    enough = 2 * max(left(others), 0) + 1e-9
    if enough > MOST_ROOM**2 * gram[target, target]:
        return None
    terms: list[int] = []
    swept = gram.copy()
    while swept[target, target] > enough and len(terms) < min(2 * MOST_RELATION_TERMS, len(others)):
        gains = swept[target, others] ** 2 / np.maximum(np.diag(swept)[others], 1e-11)
        terms.append(best := others[int(np.where(np.isin(others, terms), -1, gains).argmax())])
        swept -= np.outer(swept[best], swept[best]) / max(swept[best, best], 1e-13)
    for term in list(terms):
        if len(terms) > 1 and left(rest := [k for k in terms if k != term]) <= enough:
            terms = rest
    if not 0 < len(terms) <= MOST_RELATION_TERMS:
        return None
    return terms, _trimmed_fit(x[:, terms], y, kept)[0]


def _exact(
    members: list[int], weights: Floats, is_product: bool, values: Floats, grids: Sequence[Grid]
) -> Relation | None:
    """With the simplest numbers and the least room under which nearly all rows hold."""
    best, most = None, LEAST_HELD - 0.01
    for draft in _drafts(members, weights, is_product, values):
        if not _is_close(draft, values, grids):
            continue
        for relation in _roundings(draft, grids):
            # A wider or longer form must mend more than the odd error that falls within it.
            if (held := _held(relation, values, grids)) > most + 0.01:
                best, most = relation, held
        if most > 0.99:
            break
    return best and _widest(_with_rare_terms(best, values, grids), values, grids)


def _drafts(
    members: list[int], weights: Floats, is_product: bool, values: Floats
) -> Iterator[Relation]:
    """The target is the column that stands alone on its side, or else the one with most spread."""
    alone = [np.sum(np.sign(weights) == np.sign(weight)) == 1 for weight in weights]
    sizes = np.nanmean(np.abs(values[:, members]), axis=0)
    targets = np.lexsort((-sizes, np.logical_not(alone)))[:3]
    targets = targets[weights[targets] != 0].tolist()
    for digits in range(1, 2 if is_product else MOST_DIGITS):
        for k in targets:
            slopes = -np.delete(weights, k) / weights[k]
            simple = np.round(slopes) if is_product else _to_digits(slopes, digits)
            if not np.allclose(simple, slopes, rtol=0.03, atol=0):
                continue
            terms = (members[k], *members[:k], *members[k + 1 :])
            draft = Relation(terms, simple, float(is_product), is_product)
            yield from _with_constants(draft, values)


def _with_constants(draft: Relation, values: Floats) -> Iterator[Relation]:
    target = values[:, draft.members[0]]
    misses = draft.misses(values, ())[0]
    with np.errstate(all="ignore"):
        constants = target / (target - misses) if draft.is_product else misses
    if not len(constants := constants[np.isfinite(constants)]):
        return
    low, centre, high = quantiles(constants, [0.1, 0.5, 0.9])
    choices = [draft.constant, *(_to_digits(centre[None], n)[0] for n in range(1, MOST_DIGITS + 1))]
    near = (high - low) / 4 + 1e-7 * abs(centre) + 1e-12
    for constant in [it for it in dict.fromkeys(choices) if abs(it - centre) <= near][:3]:
        yield replace(draft, constant=float(constant))


def _to_digits(numbers: Floats, digits: int) -> Floats:
    return np.array([float(f"{number:.{digits}g}") for number in numbers])


def _is_close(draft: Relation, values: Floats, grids: Sequence[Grid]) -> bool:
    widest = replace(draft, rounded=draft.members, slack=SINGLE_PRECISION)
    misses, room = widest.misses(values, grids)
    return bool((np.abs(misses) <= room).sum() >= LEAST_HELD * (~np.isnan(misses)).sum())


def _roundings(draft: Relation, grids: Sequence[Grid]) -> Iterator[Relation]:
    fractions = tuple(j for j in draft.members if grids[j].step < 1)
    choices = [(), *((j,) for j in draft.members[:3]), fractions, draft.members]
    yield from (replace(draft, rounded=rounded) for rounded in dict.fromkeys(choices))
    yield replace(draft, slack=SINGLE_PRECISION)


def _held(relation: Relation, values: Floats, grids: Sequence[Grid]) -> float:
    """The share of the rows; 0 if the relation says little. A value that most rows share, such
    as zero, could hold by itself, so it does not count."""
    misses, room = relation.misses(values, grids)
    target = values[:, relation.members[0]]
    distinct, counts = np.unique(target[~np.isnan(misses)], return_counts=True)
    if len(distinct) < FEWEST_VALUES:
        return 0.0
    rows = ~np.isnan(misses) & (target != distinct[counts.argmax()])
    low, high = quantiles(target[rows], [0.16, 0.84])
    if rows.sum() < FEWEST_SEARCHED_ROWS or median(room[rows]) > MOST_ROOM * (high - low) / 2:
        return 0.0
    return float(np.mean(np.abs(misses[rows]) <= room[rows]))


def _with_rare_terms(relation: Relation, values: Floats, grids: Sequence[Grid]) -> Relation:
    """A part that is nearly always zero is trimmed away, and its rows would be blamed."""
    for j in range(values.shape[1]) if not relation.is_product else ():
        broken = relation.broken(values, grids)
        if j not in relation.members and (broken & (np.abs(values[:, j]) > 0)).any():
            for weight in (1.0, -1.0):
                members, weights = (*relation.members, j), np.r_[relation.weights, weight]
                longer = replace(relation, members=members, weights=weights)
                misses, room = longer.misses(values, grids)
                if (np.abs(misses) <= room).sum() > (~np.isnan(misses) & ~broken).sum():
                    relation = longer
                    break
    return relation


def _widest(relation: Relation, values: Floats, grids: Sequence[Grid]) -> Relation:
    """Once a row shows that a further column's rounding matters, all of theirs may."""
    wide = replace(relation, rounded=relation.members)
    if relation.rounded and _held(wide, values, grids) > _held(relation, values, grids):
        return wide
    return relation
