"""From the posterior to what may be acted on: the kind of each finding, and estimates in range."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from cali.arrays import Floats, Ints, Mask
from cali.inference.format_2 import pool_format_2
from cali.inference.kernels.packing import FlexibleSCM
from cali.inference.kinds import CLEAN, MEASUREMENT, MECHANISTIC, UNDETERMINED
from cali.inference.pooling import pool
from cali.inference.posterior import Posterior
from cali.inference.rates import Rates
from cali.inference.repairs import pool_repairs, repair_from_parents
from cali.inputs.dag import any_shared
from cali.model.encodings.columns import Column
from cali.model.row_mixtures.regimes import Regimes

DECISIVE_ODDS = np.log(9)
UNSURE = np.log(4)
CERTAIN = 700.0


@dataclass(frozen=True)
class Decisions:
    """All arrays are in the DAG's order.

    Attributes
    ----------
    known : kinds × columns
        The rates that the user gave, NaN elsewhere.
    sink_shares : columns
        The share of plausible graphs in which the column has no witness: 0 for a given graph,
        and 1 if its kinds are left undetermined.
    """

    scm: FlexibleSCM
    columns: Sequence[Column]
    rates: Rates
    regimes: Regimes | None
    known: Floats
    sink_shares: Floats

    def pooled(self, found: Posterior, values: Floats) -> Posterior:
        if self.regimes is None:
            return found
        join = pool_format_2 if self.regimes.from_format_2 else pool
        return join(found, self.regimes, values, self.rates)

    def settled(self, found: Posterior, values: Floats) -> Posterior:
        """From the `pooled` posterior. `expected` then holds the repair wherever there is one."""
        kinds = found.kinds()
        off = (kinds != CLEAN) & (kinds != MECHANISTIC)
        ratios = self._beside_changes(found.kind_ratios, kinds)
        found = replace(found, kind_ratios=self._kind_ratios(ratios))
        errors = found.kinds() == MEASUREMENT
        if (unwitnessed := errors & np.isnan(found.repairs)).any():
            found = repair_from_parents(found, self.scm, values, unwitnessed)
        if self.regimes and (off | errors).any():
            atoms = [column.atoms for column in self.columns]
            found = pool_repairs(found, self.regimes, values, atoms, off | errors)
        repaired = (off | errors) & ~np.isnan(found.repairs)
        found = replace(found, expected=np.where(repaired, found.repairs, found.expected))
        return self._within_limits(found, values, errors, kinds == CLEAN)

    def _beside_changes(self, ratios: Floats, kinds: Ints) -> Floats:
        """An error that shares a mechanism with a value that may be real and new is never sure:
        that mechanism is then used where it was not fitted."""
        changed = ((kinds == MECHANISTIC) | (kinds == UNDETERMINED)) & ~self.scm.dag.sinks
        rows = np.flatnonzero(changed.any(axis=1) & (kinds == MEASUREMENT).any(axis=1))
        if len(rows):
            ratios, near = ratios.copy(), any_shared(changed[rows], self.scm.dag.overlaps)
            ratios[rows] = np.where(near, np.minimum(ratios[rows], UNSURE), ratios[rows])
        return ratios

    def _kind_ratios(self, ratios: Floats) -> Floats:
        """Averaged over the plausible graphs. Where those cannot tell, given rates may."""
        if self.sink_shares.any():
            # Where the column is a sink, only the rates speak, and not too surely.
            b, a, blind = self.rates.measurement, self.rates.mechanistic, self.sink_shares
            split = np.clip(b / (a + b + 1e-300), 0.2, 0.8)
            with np.errstate(divide="ignore"):
                averaged = np.log((1 - blind) * expit(ratios) + blind * split)
                averaged -= np.log((1 - blind) * expit(-ratios) + blind * (1 - split))
            ratios = np.where(self.sink_shares > 0, averaged, ratios)
            ratios[:, self.sink_shares == 1] = np.nan
        if not np.isnan(self.known).all():
            measurement, mechanistic = self.known
            prior = np.log(measurement + 1e-300) - np.log(mechanistic + 1e-300)
            prior = np.where(np.abs(prior) >= DECISIVE_ODDS, prior, np.nan)
            ratios = np.where(np.isnan(ratios), prior, ratios)
            ratios[:, mechanistic == 0] = CERTAIN
            ratios[:, measurement == 0] = -CERTAIN
        return ratios

    def _within_limits(
        self, found: Posterior, values: Floats, errors: Mask, clean: Mask
    ) -> Posterior:
        low, high = np.array([column.standard_limits for column in self.columns]).T
        # An error whose whole interval is implausible was found by extrapolation alone.
        doubtful = errors & ((found.upper < low) | (found.lower > high))
        # A far value that merely follows its causes shows that the column can hold it.
        held = np.where(clean, values, np.nan)
        return replace(
            found,
            kind_ratios=np.where(doubtful, np.nan, found.kind_ratios),
            expected=found.expected.clip(np.fmin(low, held), np.fmax(high, held)),
            lower=found.lower.clip(low, high),
            upper=found.upper.clip(low, high),
        )
