"""The indices that the kernels of `regimes` rely on."""

from typing import Any

from cali.arrays import Floats, Ints
from cali.runtime.indices import all_below
from cali.runtime.kernels import inner


@inner
def the_present_numbers_exist(work: Any) -> bool:
    return all_below(work.present, len(work.present))


@inner
def the_columns_fit_the_mixture(mixture: Any) -> bool:
    size = 0
    for j in range(len(mixture.slots)):
        if mixture.slots[j] >= len(mixture.means) or mixture.starts[j] > mixture.starts[j + 1]:
            return False
        size += int(mixture.slots[j] >= 0)
    first, end = mixture.starts[0], mixture.starts[len(mixture.slots)]
    return size == len(mixture.means) and first == 0 and end == len(mixture.log_shares)


@inner
def the_classes_exist(mixture: Any, values: Floats) -> bool:
    for j in range(len(mixture.slots)):
        for i in range(len(values) if mixture.slots[j] < 0 else 0):
            if values[i, j] < 0 or values[i, j] >= mixture.starts[j + 1] - mixture.starts[j]:
                return False
    return True


@inner
def the_targets_are_numbers(mixture: Any, targets: Ints) -> bool:
    for i in range(len(targets)):
        if not 0 <= targets[i] < len(mixture.slots) or mixture.slots[targets[i]] < 0:
            return False
    return True
