"""What the linear learners ask of a table."""

import numpy as np
from numpy.typing import NDArray

from cali import InputError


def check_full_rank(values: NDArray[np.float64], learner: str) -> None:
    """Refuse columns that leave no residual, by which these learners would divide."""
    if np.linalg.matrix_rank(np.corrcoef(values.T), hermitian=True) < values.shape[1]:
        raise InputError(
            f"{learner} needs more rows than columns, and no column that is a linear "
            "function of the others."
        )
