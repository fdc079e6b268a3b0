"""Naming the source of a stretch in which no single sensor accounts for what is unusual."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cali.arrays import Mask
from cali.inference.kinds import MECHANISTIC, UNDETERMINED
from cali.series.evidence import LIKELY, OPEN, SHORT, SURE, Evidence, Fault
from cali.series.kernels.scan import LEVEL, STEP
from cali.series.stretches import WARM, stretches

MOST_WITNESSES = 5


def find_process_faults(evidence: Evidence, start: int, stop: int) -> Iterator[Fault]:
    """One cause for each part of the graph that is upset. All that it reaches is reaction."""
    model, marks = evidence.model, evidence.marks[:, :, start:stop]
    peaks = marks.max(axis=0)
    n_hot = (peaks > 1).sum(axis=1)
    upset: Mask = n_hot > 0
    # The source surprises the model that knows its causes, and does so first.
    causal = marks[STEP if model.edges is None else LEVEL : STEP + 1].max(axis=0)
    early = 1 / (1 + np.arange(stop - start) / SHORT) + 0.02
    surprise, oddness = (np.log(np.maximum(m / WARM, 1)) @ early for m in (causal, peaks))
    while upset.any():
        j = int(np.where(upset, surprise + 0.1 * oddness, -1).argmax())
        # A large change surprises its effects too, whose curves were not fitted so far out.
        above = upset & model.reaches[:, j] & ~model.reaches[j]
        above &= (surprise > 0.25 * surprise[j]) & (n_hot >= 0.5 * n_hot[j])
        if above.any():
            j = int(np.where(above, model.reaches.sum(axis=1), -1).argmax())
        part = upset & (model.reaches[j] | model.reaches[:, j])
        upset &= ~part
        together = peaks[part].max(axis=0)
        for first, last in stretches(together):
            moved = (peaks[:, first:last] > 1).sum(axis=1) * (part & model.reaches[j])
            moved[j] = 0
            witnesses = np.argsort(-moved, kind="stable")[: np.count_nonzero(moved)]
            kind, share = MECHANISTIC, SURE if len(witnesses) > 1 else LIKELY
            if len(witnesses) == 0:  # no sensor fault would do, so these followed it as expected
                witnesses = np.flatnonzero(model.uses[j])
            if model.trusted[j]:
                share = 1.0
            elif len(witnesses) == 0:
                kind, share = UNDETERMINED, OPEN
            strength = evidence.blame(j, start + first, together[first:last])
            named = tuple(witnesses[:MOST_WITNESSES].tolist())
            yield Fault(j, start + first, start + last, kind, share, strength, named, False)
