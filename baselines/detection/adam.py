"""Adam on one vector of weights, with torch's default settings."""

import numpy as np

from baselines.detection.spline import Singles, compiled

RATE, MEAN_DECAY, SQUARE_DECAY, EPSILON = 1e-3, 0.9, 0.999, 1e-8
TINY = 1e-30  # a dead unit's averages stop here: arithmetic on subnormal numbers is very slow


class Adam:
    def __init__(self, weights: Singles) -> None:
        self.weights, self.n_steps = weights, 0
        self.means, self.squares = np.zeros_like(weights), np.zeros_like(weights)

    def step(self, gradient: Singles) -> None:
        """Change the weights in place."""
        self.n_steps += 1
        _update(self.weights, gradient, self.means, self.squares, self.n_steps)


@compiled
def _update(
    weights: Singles, gradient: Singles, means: Singles, squares: Singles, n_steps: int
) -> None:
    single = np.float32  # one double in the loop would halve its speed
    correction = np.sqrt(1 - SQUARE_DECAY**n_steps)
    rate = single(RATE * correction / (1 - MEAN_DECAY**n_steps))
    epsilon = single(EPSILON * correction)
    for i in range(len(weights)):
        mean = means[i] + single(1 - MEAN_DECAY) * (gradient[i] - means[i])
        square = squares[i] + single(1 - SQUARE_DECAY) * (gradient[i] * gradient[i] - squares[i])
        means[i] = mean if abs(mean) > single(TINY) else single(0)
        squares[i] = square if square > single(TINY) else single(0)
        weights[i] -= rate * mean / (np.sqrt(square) + epsilon)
