import numpy as np
import pandas as pd
import pytest

import cali

EDGES = [("a", "b"), ("b", "c"), ("c", "d")]


def chain_table(seed, n=800):
    noise = np.random.default_rng(seed).normal(size=(n, 4)) * [1, 0.3, 0.3, 0.3]
    return pd.DataFrame(50 + noise.cumsum(axis=1), columns=list("abcd")).round(2)


@pytest.fixture
def clean_table():
    return chain_table


@pytest.fixture(scope="session")
def spoiled():
    """An error at (10, b), a change at (20, b), and an anomaly of unknown kind at (30, d)."""
    frame = chain_table(0)
    frame.loc[10, "b"] += 4
    frame.loc[20, ["b", "c", "d"]] += 4.5
    frame.loc[30, "d"] += 4
    frame["site"] = np.where(frame["a"] > 50, "north", "south")
    frame.insert(0, "batch_id", [f"{k:04d}" for k in range(len(frame))])
    return frame.round(2)


@pytest.fixture(scope="session")
def model(spoiled):
    return cali.CALIPlus([*EDGES, ("a", "site")]).fit(spoiled)


@pytest.fixture(scope="session")
def pump():
    """Every ten seconds. The temperature reads 8 too high in rows 903 to 942."""
    rng, n = np.random.default_rng(0), 1500
    flow = 50 + 4 * np.sin(np.arange(n) / 23) + np.convolve(rng.normal(size=n), [0.3] * 9, "same")
    lines = {"flow": (1, 0.2), "pressure": (0.1, 0.04), "power": (0.6, 0.25), "temp": (0.3, 0.15)}
    log = pd.DataFrame({name: b * flow + rng.normal(0, sd, n) for name, (b, sd) in lines.items()})
    log.loc[903:942, "temp"] += 8
    log = log.round(2)
    log.insert(0, "time", pd.date_range("2025-03-04", periods=n, freq="10s"))
    return log


@pytest.fixture(scope="session")
def log_model(pump):
    return cali.CALITime(time="time", healthy=True).fit(pump[:800])
