"""PyOD's training of its autoencoder, with the backward pass written out.

On batches of 32 rows torch spends most of its time in autograd, modules and the optimiser's
bookkeeping. The operations and random draws here are torch's own, so the weights are the same
to the last bit.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.optim.adam import adam
from torch.utils.data import DataLoader

from baselines.detection.adam import EPSILON, MEAN_DECAY, SQUARE_DECAY

_batch_norm_backward = torch.ops.aten.native_batch_norm_backward.default
_relu_backward = torch.ops.aten.threshold_backward.default


class _Block:
    """A linear layer, batch normalisation, ReLU and dropout."""

    def __init__(self, block: Any) -> None:
        linear, norm = block.linear, block.bn
        self.parameters = [p.detach() for p in (linear.weight, linear.bias, norm.weight, norm.bias)]
        self.running = norm.running_mean, norm.running_var
        self.momentum, self.epsilon, self.kept = norm.momentum, norm.eps, 1 - block.dropout_rate

    def forward(self, inputs: Tensor) -> tuple[Tensor, "_Trace"]:
        weight, bias, scale, shift = self.parameters
        linear = torch.nn.functional.linear(inputs, weight, bias)
        normalised, *moments = torch.native_batch_norm(
            linear, scale, shift, *self.running, True, self.momentum, self.epsilon
        )
        active = normalised.relu_()
        dropout = torch.empty_like(active).bernoulli_(self.kept).div_(self.kept)
        return active * dropout, _Trace(inputs, linear, moments, active, dropout)

    def backward(self, trace: "_Trace", by_output: Tensor) -> tuple[Tensor, list[Tensor]]:
        """The loss's derivatives by the inputs and by `parameters`."""
        weight, _, scale, _ = self.parameters
        by_normalised = _relu_backward(by_output.mul_(trace.dropout), trace.active, 0)
        statistics = *self.running, *trace.moments
        by_linear, by_scale, by_shift = _batch_norm_backward(
            by_normalised, trace.linear, scale, *statistics, True, self.epsilon, [True] * 3
        )
        by_weight, by_bias = by_linear.t().mm(trace.inputs), by_linear.sum(0)
        return by_linear.mm(weight), [by_weight, by_bias, by_scale, by_shift]


class _Trace(NamedTuple):
    inputs: Tensor
    linear: Tensor
    moments: list[Tensor]
    active: Tensor
    dropout: Tensor


@torch.inference_mode()
def train(detector: Any, rows: Tensor) -> None:
    """Fit the built model of a PyOD `AutoEncoder` to standardised rows, in place."""
    *hidden, last = list(detector.model.encoder) + list(detector.model.decoder)
    blocks, output = [_Block(block) for block in hidden], [last.weight.detach(), last.bias.detach()]
    parameters = [p for block in blocks for p in block.parameters] + output
    means, squares = ([torch.zeros_like(p) for p in parameters] for _ in range(2))
    n_steps = [torch.zeros(()) for _ in parameters]
    batches = DataLoader(
        range(len(rows)),  # type: ignore[arg-type, var-annotated]
        detector.batch_size,
        shuffle=True,
        drop_last=len(rows) >= detector.batch_size,
        collate_fn=list,
    )
    for _ in range(detector.epoch_num):
        for batch in rows[torch.tensor(list(batches))]:
            adam(
                parameters,
                _gradients(blocks, output, batch),
                means,
                squares,
                [],
                n_steps,
                fused=True,
                lr=detector.lr,
                beta1=MEAN_DECAY,
                beta2=SQUARE_DECAY,
                weight_decay=detector.optimizer_params["weight_decay"],
                eps=EPSILON,
                amsgrad=False,
                maximize=False,
            )


def _gradients(blocks: Sequence[_Block], output: Sequence[Tensor], batch: Tensor) -> list[Tensor]:
    """Of the mean squared reconstruction error, in the order of the layers."""
    activations, traces = batch, []
    for block in blocks:
        activations, trace = block.forward(activations)
        traces.append(trace)
    weight, bias = output
    by_output = torch.nn.functional.linear(activations, weight, bias).sub_(batch)
    by_output *= 2 / batch.numel()
    gradients = [by_output.t().mm(activations), by_output.sum(0)]
    by_output = by_output.mm(weight)
    for block in reversed(blocks):
        by_output, own = block.backward(traces.pop(), by_output)
        gradients = own + gradients
    return gradients
