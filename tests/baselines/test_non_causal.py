"""M2OE, DiCE and the realistic evaluation, against their definitions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
import torch

from baselines.base import Need, Prediction, Task
from baselines.detection.lof import LOF
from baselines.localization.chance import Chance
from baselines.localization.dice import DiCE, sparsified
from baselines.localization.m2oe import M2OE, nearest_others
from baselines.localization.m2oe_model import OutlierNetworks
from baselines.localization.realistic import Realistic
from cali import InputError


def test_m2oe_gradient_equals_autograd_of_the_published_loss():
    rng = np.random.default_rng(0)
    networks = OutlierNetworks(5, rng)
    networks.weights += rng.normal(0, 0.1, networks.weights.shape)
    pairs, spreads = rng.random((7, 10), dtype=np.float32), rng.random(5, dtype=np.float32)
    layers = [
        torch.tensor(layer, dtype=torch.float64, requires_grad=True)
        for layer in networks.chooser + networks.masker
    ]
    c = m = both = torch.tensor(pairs, dtype=torch.float64)
    for layer, activation in zip(layers[:3], [torch.relu, torch.relu, torch.sigmoid], strict=True):
        c = activation(c @ layer[:-1] + layer[-1])
    for layer in layers[3:]:
        m = m @ layer[:-1] + layer[-1]
    o, r = both.chunk(2, dim=-1)
    patch = (c * (o + c * m - r) ** 2).sum(-1).sqrt() / np.sqrt(5)
    contrast = (torch.tensor(spreads) * c).sum(-1).sqrt() / ((c**2 * (o - r) ** 2).sum(-1) + 1e-4)
    batch = np.array([5, 0, 3, 6])
    (patch + 1.2 * contrast + 0.3 * c.norm(dim=-1))[batch].mean().backward()

    expected = np.concatenate([layer.grad.numpy().ravel() for layer in layers])
    gradient = networks.gradient(pairs, batch, spreads)
    np.testing.assert_allclose(gradient, expected, rtol=1e-3, atol=1e-5)
    np.testing.assert_allclose(networks.choices(pairs), c.detach(), atol=1e-6)


def test_m2oe_explains_an_outlier_alike_alone_and_after_others():
    rng = np.random.default_rng(0)
    outliers, neighbours, spreads = 2 * rng.random((3, 4)), rng.random((3, 10, 4)), np.ones(4)
    method = M2OE(LOF(), epochs=10, batch_size=4)
    together = method.mean_choices(outliers, neighbours, spreads, seed=1)
    alone = method.mean_choices(outliers[2:], neighbours[2:], spreads, seed=1)
    np.testing.assert_allclose(together[2:], alone, atol=1e-5)


def test_a_row_is_not_its_own_neighbour():
    values = np.array([[0.0], [1.0], [3.0], [7.0], [20.0]])
    nearest = nearest_others(values, np.array([1, 4]), normal=np.arange(4), count=2)
    assert nearest.tolist() == [[0, 2], [3, 2]]


def in_unit_box(rows):
    return (np.abs(rows) <= 1).all(axis=1)


def test_dice_always_changes_the_columns_that_must_change():
    normal = np.random.default_rng(0).uniform(-1, 1, (200, 5))
    rows = np.array([[5.0, 0, 0, 0, 0], [0, 5, 0, 5, 0]])
    one, two = DiCE(LOF(), n_counterfactuals=500).importances(rows, normal, in_unit_box, seed=0)
    assert one[0] == two[1] == two[3] == 1
    # Of 25 pairs of draws, 5 succeed in round one and 9 in round two. One of those 9 repeats a
    # counterfactual, and 2 have changed any given other column.
    assert one[1:].mean() == pytest.approx(2 / 13, abs=0.03)


def test_dice_gives_zeros_without_a_counterfactual():
    outside = np.random.default_rng(0).uniform(2, 3, (50, 3))
    assert not DiCE(LOF()).importances(outside[:2], outside, in_unit_box, seed=0).any()


def test_dice_undoes_only_changes_that_are_small_and_needless():
    row, found = np.array([1.05, 0.0, 0.0]), np.array([[0.99, 0.05, 0.5]])
    assert sparsified(found, row, np.full(3, 0.1), in_unit_box).tolist() == [[0.99, 0.0, 0.5]]


@dataclass(frozen=True)
class RowSums:
    needs = frozenset()

    def run(self, task):
        return Prediction(row_scores=task.frame.sum(axis=1).to_numpy())


@dataclass(frozen=True)
class ValuesOfAskedRows:
    needs = frozenset({Need.ROWS})

    def run(self, task):
        scores, rows = np.zeros(task.frame.shape), task.given(Need.ROWS)
        scores[rows] = task.frame.to_numpy()[rows]
        return Prediction(scores=scores)


def flagged_by(localizer, seed=0, contamination=0.5):
    frame = pd.DataFrame([[0, 0, 9], [8, 7, 1], [0, 1, 0], [3, 4, 5]], columns=list("abc"))
    granted = {Need.CONTAMINATION: contamination, Need.CAUSES_PER_ROW: 1.5}
    method = Realistic(localizer, RowSums())
    assert method.needs == set(granted)
    return method.run(Task(frame, seed, granted)).flagged


def test_realistic_flags_the_top_cells_of_the_detected_rows():
    assert np.argwhere(flagged_by(ValuesOfAskedRows())).tolist() == [[1, 0], [1, 1], [3, 2]]
    assert not flagged_by(ValuesOfAskedRows(), contamination=0).any()


def test_realistic_breaks_ties_evenly():
    shares = np.mean([flagged_by(Chance(), seed) for seed in range(300)], axis=0)
    np.testing.assert_allclose(shares[[1, 3]], 0.5, atol=0.1)


def test_realistic_refuses_a_method_without_scores():
    with pytest.raises(InputError, match="RowSums gives no scores"):
        flagged_by(RowSums())
