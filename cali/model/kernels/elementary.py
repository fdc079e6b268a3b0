"""A logarithm and an exponential in plain arithmetic, so that loops over them use vector units.

Both are right to eleven digits.
"""

import math

import numpy as np

from cali.runtime.kernels import hot

LOG_2 = math.log(2)
BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
LOG_TERMS = tuple(2 / k for k in range(13, 0, -2))
EXP_TERMS = tuple(1 / math.factorial(k) for k in range(9, -1, -1))


@hot
def quick_log(x: float) -> float:
    """Of a positive, finite and normal number."""
    bits = np.float64(x).view(np.int64)
    power = (bits - BITS_OF_ROOT_HALF) >> 52
    rest = np.int64(bits - (power << 52)).view(np.float64)
    s = (rest - 1) / (rest + 1)
    a, b, c, d, e, f, g = LOG_TERMS
    t = s * s
    return power * LOG_2 + s * (g + t * (f + t * (e + t * (d + t * (c + t * (b + t * a))))))


@hot
def quick_exp(x: float) -> float:
    """Of at most 700. Below -700 it is that of -700."""
    x = x if x > -700 else -700.0
    power = np.int64(x * (1 / LOG_2) + 1023.5)
    t = x - (power - 1023) * LOG_2
    a, b, c, d, e, f, g, h, i, j = EXP_TERMS
    high = f + t * (e + t * (d + t * (c + t * (b + t * a))))
    return (j + t * (i + t * (h + t * (g + t * high)))) * np.int64(power << 52).view(np.float64)
