"""The parts from which kernels build the checks of their indices."""

from cali.arrays import Ints
from cali.runtime.kernels import inner


@inner
def all_below(indices: Ints, size: int) -> bool:
    inside = True
    for i in range(len(indices)):
        inside &= 0 <= indices[i] < size
    return inside


@inner
def is_span(first: int, count: int, size: int) -> bool:
    """Whether an array of this size has `count` items from `first` on."""
    return 0 <= first <= size and 0 <= count <= size - first
