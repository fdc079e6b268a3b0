"""Where in its file each sampled taxi trip stands, and at which rate it was charged."""

from pathlib import Path

import numpy as np
import pandas as pd

from data_gen.taxi import COORDINATES, Taxi, _broken_lines, _file_in_data_dir

FLAT_RATE_CODE, FLAT_FARE = 2, 52  # between Manhattan and JFK airport


def trip_lines(source: Taxi) -> pd.DataFrame:
    """`line`, `fare` and `flat` for each trip that `source` samples from, in its order."""
    path = _file_in_data_dir() if source.path is None else Path(source.path).expanduser()
    broken = _broken_lines(path)
    columns = [*COORDINATES, "RateCodeID", "fare_amount"]
    records = pd.read_csv(path, usecols=columns, skiprows=broken, skip_blank_lines=False)
    trips = pd.DataFrame(
        {
            "line": 1 + np.setdiff1d(np.arange(1, 1 + len(records) + len(broken)), broken),
            "fare": records.fare_amount,
            "flat": (records.RateCodeID == FLAT_RATE_CODE) & (records.fare_amount == FLAT_FARE),
        }
    )
    return trips[(records[COORDINATES].fillna(0) != 0).all(axis=1)]


def sampled(trips: pd.DataFrame, frame: pd.DataFrame, n_rows: int, seed: int) -> pd.DataFrame:
    """The trips behind the rows of `frame`, which `Taxi(n_rows=n_rows)` drew with this seed."""
    sample = trips.sample(n_rows, random_state=np.random.default_rng(seed)).head(len(frame))
    if not np.array_equal(sample.fare, frame.fare, equal_nan=True):
        raise ValueError("The rows are not all from the file. Set data.with_paper_trips=false.")
    return sample.reset_index(drop=True)
