"""Rewriting curves on finer knots. Their layout is that of `cali.model.curves.splines`."""

from __future__ import annotations

import numpy as np

from cali.arrays import Floats
from cali.model.encodings.warp import Warp

POINT_WIDTH = 1e-9  # relative: a piece this narrow holds one value, and no integral sees it
LOG_STEP = 0.7  # a cubic follows a logarithm to three digits over this much of it


def on_finer_knots(knots: Floats, curves: Floats, finer: Floats) -> Floats:
    """The same curves, over knots that include theirs."""
    starts = np.r_[finer[0], finer]
    pieces = np.r_[0, np.searchsorted(knots, finer, "right")]
    t = (starts - knots[np.maximum(pieces - 1, 0)])[:, None]
    a, b, c, d = curves[pieces].transpose(1, 0, 2)
    shifted = a + t * (b + t * (c + t * d)), b + t * (2 * c + 3 * t * d), c + 3 * t * d, d
    return np.stack(shifted, axis=1)


def with_pieces_at(knots: Floats, points: Floats) -> Floats:
    """The knots, and those that give each point a piece to itself."""
    return np.unique(np.r_[knots, points, points + POINT_WIDTH * np.maximum(np.abs(points), 1)])


def indicators(knots: Floats, points: Floats) -> Floats:
    """For each point, the curve that is 1 on its piece and 0 elsewhere."""
    curves = np.zeros((len(knots) + 1, 4, len(points)))
    curves[np.searchsorted(knots, points, "right"), 0, np.arange(len(points))] = 1
    return curves


def through_warp(warp: Warp, knots: Floats, curves: Floats) -> tuple[Floats, Floats]:
    """Curves over the warped value as knots and curves over the value, by Hermite's cubics."""
    counts = np.ceil(np.diff(knots) * warp.scale / LOG_STEP).astype(int)
    steps = zip(knots[:-1], knots[1:], counts, strict=True)
    finer = np.concatenate([*(np.linspace(*step, endpoint=False) for step in steps), knots[-1:]])
    places, distinct = np.unique(warp.inverse(finer), return_index=True)  # rounding may join two
    at = on_finer_knots(knots, curves, finer)[1:][distinct]
    heights, slopes = at[:, 0], at[:, 1] * warp.slope(places)[:, None]
    gaps = np.diff(places)[:, None]
    chords = np.diff(heights, axis=0) / gaps
    pieces = np.zeros((len(places) + 1, *curves.shape[1:]))
    pieces[1:, 0], pieces[1:, 1] = heights, slopes
    pieces[1:-1, 2] = (3 * chords - 2 * slopes[:-1] - slopes[1:]) / gaps
    pieces[1:-1, 3] = (slopes[:-1] + slopes[1:] - 2 * chords) / gaps**2
    pieces[0, :2] = pieces[1, :2]
    return places, pieces


def line(knots: Floats) -> Floats:
    """The one curve that rises evenly from -0.5 at the first knot to 0.5 at the last."""
    span, curve = knots[-1] - knots[0], np.zeros((len(knots) + 1, 4, 1))
    curve[:, 0, 0], curve[:, 1, 0] = (np.r_[knots[0], knots] - knots[0]) / span - 0.5, 1 / span
    return curve
