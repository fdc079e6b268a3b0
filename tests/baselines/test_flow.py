"""The flow's own arithmetic against zuko's density, torch's gradients and torch's Adam."""

import numpy as np
import pytest
import torch
import zuko

from baselines.detection.adam import Adam
from baselines.detection.coupling import CouplingFlow
from baselines.detection.flow import Flow
from baselines.seeding import seeded_globals


@pytest.mark.parametrize(("n_columns", "n_bins"), [(1, 16), (2, 2), (3, 16), (6, 5)])
def test_density_and_gradient_are_zukos(n_columns, n_bins):
    with seeded_globals(0):
        layers = Flow(n_bins=n_bins, hidden_units=12).untrained_layers(n_columns)
    flow = CouplingFlow(layers)
    # Several calls' worth of rows, some of them outside the splines.
    rows = np.random.default_rng(0).uniform(-6, 6, (300, n_columns)).astype(np.float32)
    latent = zuko.lazy.UnconditionalDistribution(
        zuko.distributions.DiagNormal, torch.zeros(n_columns), torch.ones(n_columns), buffer=True
    )
    reference = zuko.lazy.Flow(layers, latent).double()
    losses = -reference().log_prob(torch.as_tensor(rows).double())
    losses.mean().backward()
    gradient = np.concatenate([p.grad.numpy().T.ravel() for p in reference.parameters()])
    np.testing.assert_allclose(flow.losses(rows), losses.detach(), atol=1e-3)
    np.testing.assert_allclose(flow.gradient(rows), gradient, atol=1e-4 * np.abs(gradient).max())


def test_adam_is_torchs():
    rng = np.random.default_rng(0)
    ours, weights = Adam(np.zeros(4, dtype=np.float32)), torch.zeros(4, requires_grad=True)
    theirs = torch.optim.Adam([weights])
    for gradient in (rng.normal(0.5, size=(200, 4)) * [0, 1e-8, 1, 1e3]).astype(np.float32):
        ours.step(gradient)
        weights.grad = torch.as_tensor(gradient)
        theirs.step()
    np.testing.assert_allclose(ours.weights, weights.detach(), rtol=1e-4)
