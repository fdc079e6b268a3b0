import numpy as np
import pandas as pd
import pytest

from baselines.base import Need, Task
from baselines.discovery.prefilter import DetectorFilter
from baselines.discovery.row_filters import CleanRows, RobustZ
from cali import InputError

FRAME = pd.DataFrame({"wide": [-94, 2, 4, 6, 8], "rare": [0, 0, 0, 10, 0], "flat": 1.0})


def test_robust_z_takes_each_rows_largest_distance():
    # "wide" has median 4 and MAD 2; "rare" has no MAD, and a mean distance of 2.
    task = Task(FRAME, 0)
    assert RobustZ().run(task).row_scores.tolist() == [49, 1, 0, 5, 2]
    assert np.flatnonzero(DetectorFilter(RobustZ(), 0.4).run(task)).tolist() == [1, 2, 4]


def test_clean_rows_are_those_not_named():
    kept = CleanRows().run(Task(FRAME, 0, {Need.ROWS: np.array([1, 4])}))
    assert np.flatnonzero(kept).tolist() == [0, 2, 3]
    with pytest.raises(InputError, match="0 of 5 rows are clean"):
        CleanRows().run(Task(FRAME, 0, {Need.ROWS: np.arange(5)}))
