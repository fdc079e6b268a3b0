"""Learning how much of each column's anomalies each slip causes."""

from collections.abc import Mapping

import numpy as np

from cali.arrays import Floats
from cali.slips.channels import PRIOR_SHARES, PRIOR_TAILS

TABLE_CELLS, COLUMN_CELLS = 5.0, 10.0  # the weights of the prior, and of the table in a column
N_SHARE_STEPS = 15


def learn_shares(evidence: Mapping[int, tuple[Floats, Floats]], n_columns: int) -> Floats:
    """Columns × (channels, then tails), by EM. `evidence` holds for each column the chance that
    each suspect cell is anomalous, and the cells' likelihood ratios in that order.

    Each count leaves out the cell that adds most to it, or one oddity would vouch for itself.
    Slips are habits of the whole table, whereas a long tail is its column's own.
    """
    prior = np.r_[PRIOR_SHARES, PRIOR_TAILS, 1 - PRIOR_SHARES.sum() - PRIOR_TAILS.sum()]
    tails = slice(len(PRIOR_SHARES), -1)
    shares = np.tile(prior, (n_columns, 1))
    if not evidence:
        return shares[:, :-1]
    owners = np.concatenate([np.full(len(p), j) for j, (p, _) in evidence.items()])
    chances, ratios = (np.concatenate(part) for part in zip(*evidence.values(), strict=True))
    likelihoods = chances[:, None] * np.column_stack([ratios, np.ones(len(ratios))])
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    for _ in range(N_SHARE_STEPS):
        weights = likelihoods * shares[owners]
        weights /= (weights.sum(axis=1) + 1 - chances + 1e-300)[:, None]
        counts, largest = (ufunc.reduceat(weights, starts) for ufunc in (np.add, np.maximum))
        largest[:, -1] = 0
        table = counts.sum(axis=0) - largest.max(axis=0) + TABLE_CELLS * prior
        table[tails] = 0
        table[tails] = PRIOR_TAILS * table.sum()
        shares[:] = table / table.sum()
        own = counts - largest + COLUMN_CELLS * shares[0]
        shares[owners[starts]] = own / own.sum(axis=1, keepdims=True)
    return shares[:, :-1]
