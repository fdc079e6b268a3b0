import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def orders():
    """A depot settles its region, net is price times units, and orders go out within a week."""
    rng, n = np.random.default_rng(1000), 800
    frame = pd.DataFrame(
        {
            "depot": rng.choice(["D1", "D2", "D3", "D4"], n),
            "goods": rng.choice(["Furniture", "Stationery", "Hardware"], n),
            "price": rng.uniform(5, 80, n).round(2),
            "units": rng.integers(1, 13, n),
        }
    )
    frame.loc[0, ["depot", "goods", "price", "units"]] = "D1", "Furniture", 27.45, 4
    frame["region"] = frame.depot.map({"D1": "North", "D2": "South", "D3": "East", "D4": "West"})
    frame["net"] = (frame.price * frame.units).round(2)
    frame["placed"] = pd.Timestamp("2023-01-01") + pd.to_timedelta(rng.integers(0, 360, n), "D")
    frame.loc[0, "placed"] = pd.Timestamp("2023-03-07")
    frame["sent"] = frame.placed + pd.to_timedelta(rng.integers(1, 5, n), "D")
    frame.loc[0, "sent"] = pd.Timestamp("2023-03-09")
    return frame


@pytest.fixture
def spoiled_orders(orders):
    """One slip of each sort: in a number, in a word and in a date."""
    frame = orders.copy()
    frame.loc[0, ["goods", "sent"]] = "Furnitrue", pd.Timestamp("2023-09-03")
    frame.loc[1:3, "net"] = (100 * frame.net[1:4]).round()
    return frame
