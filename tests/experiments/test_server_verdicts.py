import numpy as np
import pandas as pd

import cali
from experiments.pictures.verdicts.servers import measure


def test_only_the_first_halfs_false_episodes_are_judged_and_only_the_second_half_counts():
    rng = np.random.default_rng(100)
    load = np.sin(np.arange(1800) / 9)
    log = pd.DataFrame(load[:, None] + 0.05 * rng.normal(size=(1800, 3)), columns=list("abc"))
    model, log = cali.CALITime(healthy=True).fit(log[:1000]), log[1000:].reset_index(drop=True)
    incidents = np.zeros(800, bool)
    for start in (100, 500):
        log.loc[start : start + 19, "a"] += 1
        log.loc[start + 150 : start + 169, "b"] += 1
        incidents[start + 150 : start + 170] = True
    lines = pd.DataFrame(measure(model, log, incidents, [0, 5]))
    assert lines.to_dict("list") == {
        "verdicts": [0, 5],
        "given": [0, 1],
        "false_episodes": [1, 0],
        "found": [20, 20],
        "incident_rows": [20, 20],
    }
