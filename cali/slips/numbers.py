"""The posterior of a row once its numbers may also have slipped, or broken an exact relation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from cali.arrays import Floats, Mask
from cali.inference.decisions import DECISIVE_ODDS, Decisions
from cali.inference.kinds import CLEAN, MEASUREMENT
from cali.inference.posterior import Posterior
from cali.slips.channels import HOWS, PRIOR_SHARES, SWAP, UNIT, words_for
from cali.slips.grid import Grid
from cali.slips.hypotheses import Hypotheses, hypotheses_of, suspects_of, true_values
from cali.slips.reasons import SINGLED_OUT, How, Reason, written
from cali.slips.relation_evidence import RelationEvidence
from cali.slips.relations import Relation
from cali.slips.shares import learn_shares
from cali.slips.units import Unit, find_unit

BROKEN_ROW_CHANCE = 0.99  # the chance that a row which breaks an exact relation holds an anomaly


@dataclass(frozen=True)
class Rows:
    """Some rows and their posterior, with arrays in the DAG's order.

    Attributes
    ----------
    values, recorded : rows × columns
        In standard units, and in the columns' own; the latter are NaN for categories.
    error_shares : rows × columns
        The chance that an anomaly is an error, if the graph's directions are right.
    """

    values: Floats
    recorded: Floats
    found: Posterior
    error_shares: Floats


@dataclass(frozen=True)
class Revised:
    """`exact` has the repairs that are known to the last digit, by row and column."""

    found: Posterior
    exact: dict[tuple[int, int], float]
    reasons: dict[tuple[int, int], Reason]


@dataclass(frozen=True)
class NumberSlips:
    """`shares` are columns × channels: of a column's anomalies, those that each slip causes.
    `tails` are columns × `TAIL_FACTORS`: those that are real values far out in a long tail.
    `n_anomalies` were expected among the fitted cells."""

    grids: tuple[Grid, ...]
    relations: tuple[Relation, ...]
    shares: Floats
    units: tuple[Unit | None, ...]
    n_anomalies: float = 0.0
    tails: Floats | None = None

    @classmethod
    def before_learning(cls, grids: Sequence[Grid], relations: Sequence[Relation]) -> NumberSlips:
        shares = np.zeros((len(grids), len(PRIOR_SHARES)))
        return cls(tuple(grids), tuple(relations), shares, (None,) * len(grids))

    def learned(self, decisions: Decisions, rows: Rows) -> NumberSlips:
        counted = replace(self, n_anomalies=float(expit(rows.found.scores).sum()))
        case, units, evidence = _Case(counted, decisions, rows), list(self.units), {}
        for j, its in case.hypotheses.items():
            chances, errors = expit(case.scores[its.rows, j]), rows.error_shares[its.rows, j]
            explained = its.by_channel().max(axis=1)
            units[j] = find_unit(its.prediction, chances * np.minimum(2 * errors, 1), explained)
            slips = its.in_unit(units[j]).by_channel() * _as_error(errors)[:, None]
            evidence[j] = chances, np.column_stack([slips, its.prediction.tail_ratios()])
        numeric = np.array([column.levels is None for column in decisions.columns])
        shares = learn_shares(evidence, len(units)) * numeric[:, None]
        shares, tails = np.hsplit(shares, [len(PRIOR_SHARES)])
        return replace(counted, shares=shares, tails=tails, units=tuple(units))

    def discounted(self, found: Posterior) -> Posterior:
        """The more of a column's anomalies prove slips, the rarer are those that match none."""
        rest = (1 - self.shares.sum(axis=1)) / (1 - PRIOR_SHARES.sum())
        return replace(found, scores=found.scores + np.log(rest.clip(max=1)))

    def broken_rows(self, recorded: Floats) -> Mask:
        broken = (relation.broken(recorded, self.grids) for relation in self.relations)
        return np.asarray(sum(broken, np.zeros(len(recorded))) > 0)

    def revise(self, decisions: Decisions, rows: Rows) -> Revised:
        return _Case(self, decisions, rows).revised()


def _as_error(error_shares: Floats) -> Floats:
    """A slip's share is of all anomalies, of which errors are about half beforehand."""
    return np.minimum(2 * error_shares, 1.0)


class _Case:
    def __init__(self, model: NumberSlips, decisions: Decisions, rows: Rows) -> None:
        self.model, self.decisions, self.rows = model, decisions, rows
        found, columns, recorded = rows.found, decisions.columns, rows.recorded
        trusted = decisions.known[0] == 0
        self.relations = RelationEvidence.of(
            model.relations, recorded, found.scores, columns, model.grids, trusted
        )
        blame, implied = self.relations.blame, self.relations.implied
        self.scores = _with_blame(found.scores, blame)
        eligible = (np.abs(recorded) < 1e100) & ~trusted & [c.circle is None for c in columns]
        cells = suspects_of(self.scores, rows.error_shares, eligible)
        self.exact = ~np.isnan(implied[1])
        self.estimates = true_values(decisions, found, rows.values, cells & ~self.exact)
        centres, scales = np.array([(column.centre, column.scale) for column in columns]).T
        self.centres, self.scales = centres, scales
        quantiles = np.where(self.exact, implied, centres + scales * self.estimates)
        cells &= np.isfinite(quantiles).all(axis=0)
        self.hypotheses = hypotheses_of(
            decisions,
            model.grids,
            recorded,
            self.scores,
            quantiles,
            self.exact,
            cells,
            model.n_anomalies,
        )

    def revised(self) -> Revised:
        found, blame = self.rows.found, self.relations.blame
        ratios, estimates = self._after_relations()
        gains, exact, reasons = np.zeros(ratios.shape), {}, {}
        for j, its in self.hypotheses.items():
            its, cells = its.in_unit(self.model.units[j]), (its.rows, j)
            tail = self._tail_odds(j, its)
            odds = self._odds(j, its) / (1 + tail[:, None])
            gains[cells], was = odds.sum(axis=1), _beside_tail(ratios[cells], tail)
            ratios[cells] = self._kind_ratios(j, its, odds, was)
            best = odds.argmax(axis=1)
            values = its.values[np.arange(len(best)), best]
            alike = np.isclose(its.values, values[:, None], rtol=1e-9, atol=0)
            # Among the errors that are no slip, the estimate is as good as ever.
            shares = (odds * alike).sum(axis=1) / (
                gains[cells] + expit(np.nan_to_num(was)) + 1e-300
            )
            for i in np.flatnonzero((shares > 0.5) & (ratios[cells] > 0)).tolist():
                cell, channel = (int(its.rows[i]), j), int(its.channels[best[i]])
                exact[cell] = value = self._held(j, channel, values[i])
                reasons[cell] = self._reason(cell, channel, value, int(its.partners[i]))
                z, (low, _, high) = (value - self.centres[j]) / self.scales[j], estimates[:, *cell]
                wide = shares[i] < 0.9
                estimates[:, *cell] = (min(low, z), z, max(high, z)) if wide else z
        found = replace(self._with_slips(gains), kind_ratios=ratios)
        kinds = found.kinds()
        errors = (kinds == MEASUREMENT) & ~np.isnan(estimates[1])
        lower, repairs, upper = np.where(
            errors, estimates, [found.lower, found.repairs, found.upper]
        )
        shown = errors | ((kinds != CLEAN) & (blame > 0) & self.exact)
        expected = np.where(shown, estimates[1], found.expected)
        for row, j in np.argwhere((kinds != CLEAN) & (blame > 0)).tolist():
            if not (errors[cell := (row, j)] and cell in reasons):
                reasons[cell] = self._broken_relation(cell)
                exact.pop(cell, None)
        return Revised(
            replace(found, expected=expected, repairs=repairs, lower=lower, upper=upper),
            {cell: value for cell, value in exact.items() if errors[cell]},
            {c: it for c, it in reasons.items() if errors[c] or it.how == How.RELATION},
        )

    def _with_slips(self, gains: Floats) -> Posterior:
        """The scores of cells and rows, once each anomaly is 1 + its gain times as likely."""
        found, blame = self.rows.found, self.relations.blame
        raised = _with_gains(self.scores, gains)
        scores = np.where(
            blame > 0, raised, self.model.discounted(replace(found, scores=raised)).scores
        )
        rows = np.maximum(
            found.row_scores, np.where(blame.any(axis=1), logit(BROKEN_ROW_CHANCE), -np.inf)
        )
        parts = expit(self.scores - np.log(expit(rows) + 1e-300)[:, None])
        return replace(
            found, scores=scores, row_scores=rows + np.log1p((parts * gains).sum(axis=1))
        )

    def _after_relations(self) -> tuple[Floats, Floats]:
        """The kinds, and the true values in standard units."""
        blame, ratios = self.relations.blame, self.rows.found.kind_ratios.copy()
        low, high = np.array([column.standard_limits for column in self.decisions.columns]).T
        estimates = self.estimates.clip(low, high)
        if not self.exact.any():
            return ratios, estimates
        implied = (self.relations.implied - self.centres) / self.scales
        # An overwrite must not break a relation that holds, nor pick one of several suspects.
        outside = (estimates[1] < implied[0]) | (estimates[1] > implied[2])
        unmendable = (implied[0] > high) | (implied[2] < low)
        doubtful = np.where(blame > 0, (blame < SINGLED_OUT) | unmendable, outside & (ratios > 0))
        ratios[doubtful & (self.decisions.known[0] != 0)] = np.nan
        return ratios, np.where(self.exact & (blame > 0), implied.clip(low, high), estimates)

    def _odds(self, j: int, its: Hypotheses) -> Floats:
        """Of each candidate, against all other ways in which the cell may be anomalous."""
        shares = self.model.shares[j]
        priors = shares[its.channels] / (1 - shares.sum())
        errors = _as_error(self.rows.error_shares[its.rows, j])
        return np.asarray(np.minimum(its.ratios, 1e100) * priors * errors[:, None])

    def _tail_odds(self, j: int, its: Hypotheses) -> Floats:
        """Of a real value in the column's long tail, against an anomaly that is no slip either."""
        if self.model.tails is None or self.decisions.known[1, j] == 0:
            return np.zeros(len(its.rows))
        tails = self.model.tails[j]
        rest = 1 - self.model.shares[j].sum() - tails.sum()
        return np.asarray(np.minimum(its.prediction.tail_ratios(), 1e100) @ tails / rest)

    def _kind_ratios(self, j: int, its: Hypotheses, odds: Floats, was: Floats) -> Floats:
        unit, others = self.model.units[j], np.ones(len(odds))
        slips = odds.sum(axis=1)
        if unit is not None:
            unsettling = (1 - unit.known) * odds[:, its.channels == UNIT].sum(axis=1)
            slips, others = np.maximum(slips - unsettling, 0), others + unsettling
        before = np.nan_to_num(was)
        ratios = np.logaddexp(before, np.log(slips / others + 1e-300) + np.logaddexp(0, before))
        return np.where(np.isnan(was) & (ratios < DECISIVE_ODDS), np.nan, ratios)

    def _held(self, j: int, channel: int, value: float) -> float:
        grid = self.model.grids[j]
        untouched = not grid.is_rounded and HOWS[channel] in (How.SIGN, How.SWAP)
        return float(value if untouched else grid.nearest(np.array([value]))[0])

    def _names(self) -> list[str]:
        return [str(name) for name in self.decisions.scm.dag.names]

    def _reason(self, cell: tuple[int, int], channel: int, value: float, partner: int) -> Reason:
        names, unit = self._names(), self.model.units[cell[1]]
        if channel == SWAP:
            words = f"a swap with {names[partner]}"
        elif channel == UNIT and unit is not None:
            words = unit.words
        else:
            words = words_for(channel, float(self.rows.recorded[cell]), value)
        evidence = f"{written(value)} suits the rest of the row"
        if self.exact[cell]:
            relation = self.model.relations[self.relations.sources[cell]]
            names[cell[1]] = written(value)
            target, formula = names[relation.members[0]], relation.formula(names, spoken=True)
            evidence = f"{formula} gives {target} exactly"
        return Reason(HOWS[channel], words, evidence)

    def _broken_relation(self, cell: tuple[int, int]) -> Reason:
        names, number = self._names(), self.relations.sources[cell]
        relations = [it for it in self.model.relations if cell[1] in it.members]
        relation = self.model.relations[number] if number >= 0 else relations[0]
        words = f"a break of {names[relation.members[0]]} = {relation.formula(names)}"
        rivals = [
            j for j in relation.members if j != cell[1] and self.relations.blame[cell[0], j] > 0.1
        ]
        evidence = f"{' or '.join(names[j] for j in rivals)} could be the wrong one instead"
        return Reason(How.RELATION, words, evidence if rivals else "")


def _beside_tail(kind_ratios: Floats, tail_odds: Floats) -> Floats:
    """A value in a long tail is real, though the columns that depend on it need not follow it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        real = np.log(tail_odds) + np.logaddexp(0, -kind_ratios)
        return np.asarray(-np.logaddexp(-kind_ratios, real))


def _with_blame(scores: Floats, blame: Floats) -> Floats:
    """The cells of a broken relation share its blame. They are wrong together only as far as
    their own probabilities add up to over one."""
    chances, shares = expit(scores) * (blame > 0), BROKEN_ROW_CHANCE * blame
    together = np.minimum(chances, np.maximum(chances.sum(axis=1, keepdims=True) - 1, 0))
    shared = logit((shares + (1 - shares) * together).clip(1e-300, 1 - 1e-12))
    return np.where(blame > 0, shared, scores)


def _with_gains(scores: Floats, gains: Floats) -> Floats:
    """The log odds once each cell's anomaly is 1 + its gain times as likely.

    Two cells are taken to exclude each other as far as their probabilities allow.
    """
    revised, chances = scores + np.log1p(gains), expit(scores)
    rows, columns = np.nonzero(gains > 0.01)
    gain, own = gains[rows, columns, None], chances[rows, columns, None]
    clean = expit(-scores[rows])
    beside = np.maximum(own - clean, 0) / (chances[rows] + 1e-300)
    alone = np.minimum(own / (clean + 1e-300), 1)
    shifts = np.log1p(gain * beside) - np.log1p(gain * alone)
    shifts[np.arange(len(rows)), columns] = 0
    np.add.at(revised, rows, shifts)
    return np.asarray(revised)
