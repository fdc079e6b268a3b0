"""Containing libraries that draw from, and reseed, the global generators."""

import os
import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from cali.runtime.extras import require


def shortened(seed: int) -> int:
    """A seed of 32 bits, which is all that the older generators take."""
    return int(np.random.SeedSequence(seed).generate_state(1)[0])


@contextmanager
def seeded_globals(seed: int) -> Iterator[int]:
    """Seed the generators of Python, NumPy and torch for a block, and restore them after it.

    Yields the 32-bit seed derived from `seed`, for libraries that want it as an argument.
    """
    torch = require("torch", extra="bench")
    short_seed = shortened(seed)
    python_state, torch_state = random.getstate(), torch.get_rng_state()
    numpy_state = np.random.get_state()  # noqa: NPY002
    hash_seed = os.environ.get("PYTHONHASHSEED")  # PyOD overwrites it
    try:
        random.seed(short_seed)
        np.random.seed(short_seed)  # noqa: NPY002
        torch.manual_seed(short_seed)
        yield short_seed
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002
        torch.set_rng_state(torch_state)
        os.environ.pop("PYTHONHASHSEED", None)
        if hash_seed is not None:
            os.environ["PYTHONHASHSEED"] = hash_seed
