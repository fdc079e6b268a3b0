import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from cali import CALITime

EDGES = [("pump", "flow"), ("flow", "level"), ("flow", "noise_db")]


def station(n=1200, seed=0, leak=0.0):
    """The level follows the flow two rows later. `leak` takes from the flow in rows 600 to 699."""
    shocks = np.random.default_rng(seed).normal(scale=0.2, size=(4, n + 50))
    shocks[1, 650:750] -= leak
    pump = lfilter([1], [1, -0.95], shocks[0])
    flow = lfilter([1], [1, -0.4], pump + shocks[1])
    level, sound = np.roll(flow, 2) + shocks[2], 0.8 * flow + shocks[3]
    log = pd.DataFrame({"pump": pump, "flow": flow, "level": level, "noise_db": sound})[50:] + 20
    times = pd.date_range("2024-10-26 20:00", periods=n, freq="min")
    return log.reset_index(drop=True).assign(at=times)


@pytest.fixture(scope="session", name="station")
def make_station():
    return station


@pytest.fixture(scope="session")
def edges():
    return EDGES


@pytest.fixture(scope="session", params=["given", "learned"])
def model(request):
    return CALITime(EDGES if request.param == "given" else None, time="at").fit(station(seed=1))


@pytest.fixture
def faulty():
    log = station()
    log.loc[600:699, "flow"] += 3
    return log
