"""New York yellow taxi trips of January 2015 (NYC Taxi and Limousine Commission)."""

import os
import warnings
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from cali import InputError
from data_gen.archive import DATA_DIR_VARIABLE
from data_gen.dataset import LabelledDataset
from data_gen.scm.graphs import sorted_graph
from data_gen.settings import check_choice, check_count

KAGGLE = "elemento/nyc-yellow-taxi-trip-data"
EARTH_RADIUS_MILES = 3958.8
COLUMNS = ["distance", "air_distance", "time", "fare", "tip", "total"]
EDGES = [
    ("air_distance", "distance"),
    ("distance", "time"),
    ("distance", "fare"),
    ("time", "fare"),
    ("fare", "tip"),
    ("fare", "total"),
    ("tip", "total"),
]
TIMES = ["tpep_pickup_datetime", "tpep_dropoff_datetime"]
COORDINATES = ["pickup_latitude", "pickup_longitude", "dropoff_latitude", "dropoff_longitude"]
RENAMED = {
    "trip_distance": "distance",
    "fare_amount": "fare",
    "tip_amount": "tip",
    "total_amount": "total",
}
FLAT_RATE_CODE, FLAT_FARE = 2, 52  # between Manhattan and JFK airport


def taxi_graph() -> nx.DiGraph:
    return sorted_graph(COLUMNS, EDGES)


def paper_trips() -> pd.DataFrame:
    """The six trips of the paper's case study, with the `cause` and `kind` that it reports."""
    return pd.DataFrame(
        [
            (3.90, 3.16, 94.65, 10.0, 2.00, 13.30, "time", "measurement"),
            (9.40, 0.01, 0.20, 2.5, 0.00, 3.30, "distance", "measurement"),
            (0.60, 0.98, 33.52, 5.0, 0.00, 6.30, "time", "measurement"),
            (0.00, 0.06, 0.75, 220.0, 44.05, 264.35, "fare", "mechanistic"),
            (0.00, 0.00, 0.30, 52.0, 0.00, 58.13, "fare", "mechanistic"),
            (1.80, 1.39, 8.48, 52.0, 11.63, 69.76, "fare", "mechanistic"),
        ],
        columns=[*COLUMNS, "cause", "kind"],
    )


@dataclass(frozen=True)
class Taxi:
    """A sample of uncleaned trips. Their own anomalies have no labels.

    Parameters
    ----------
    path : str, optional
        A CSV file of trip records. By default, the only one in the folder `taxi` of CALI_DATA_DIR.
    n_rows : int
        How many trips to sample.
    with_paper_trips : bool
        Append `paper_trips()`, labelled as the paper explains them.
    """

    path: str | None = None
    n_rows: int = 5000
    with_paper_trips: bool = True

    def __post_init__(self) -> None:
        check_count("n_rows", self.n_rows, 1)
        check_choice("with_paper_trips", self.with_paper_trips, (False, True))

    def check(self) -> None:
        self._trips()

    def generate(self, seed: int) -> LabelledDataset:
        trips = self._trips().sample(self.n_rows, random_state=np.random.default_rng(seed))
        appended = [paper_trips()] if self.with_paper_trips else []
        table = pd.concat([trips.assign(cause="", kind=""), *appended], ignore_index=True)
        causes = table[["cause"]].to_numpy(str) == np.array(COLUMNS)
        labels = {
            kind: causes & (table[["kind"]].to_numpy(str) == kind)
            for kind in ("measurement", "mechanistic")
        }
        return LabelledDataset(
            frame=table[COLUMNS],
            graph=taxi_graph(),
            measurement=labels["measurement"],
            mechanistic=labels["mechanistic"],
            true_values=table[COLUMNS].mask(labels["measurement"]),  # nobody knows these
            rates=pd.DataFrame({kind: cells.mean(0) for kind, cells in labels.items()}, COLUMNS),
        )

    def _trips(self) -> pd.DataFrame:
        return self._placed_trips()[COLUMNS]

    def _placed_trips(self) -> pd.DataFrame:
        path = _file_in_data_dir() if self.path is None else Path(self.path).expanduser()
        if not path.is_file():
            raise InputError(f"{path} is not a file. Give a CSV file of Kaggle's {KAGGLE}.")
        trips = _read_once(path.resolve(), path.stat().st_mtime_ns)
        if len(trips) < self.n_rows:
            raise InputError(f"{path} has {len(trips)} usable trips. Lower n_rows.")
        return trips


def trip_lines(source: Taxi) -> pd.DataFrame:
    """`line`, `fare` and `flat` for each trip that `source` samples from, in its order."""
    return source._placed_trips()[["line", "fare", "flat"]]


def sampled(trips: pd.DataFrame, frame: pd.DataFrame, n_rows: int, seed: int) -> pd.DataFrame:
    """The trips behind the rows of `frame`, which `Taxi(n_rows=n_rows)` drew with this seed."""
    sample = trips.sample(n_rows, random_state=np.random.default_rng(seed)).head(len(frame))
    if not np.array_equal(sample.fare, frame.fare, equal_nan=True):
        raise ValueError("The rows are not all from the file. Set data.with_paper_trips=false.")
    return sample.reset_index(drop=True)


def read_trips(path: Path) -> pd.DataFrame:
    """Every trip that has coordinates, in miles, minutes and dollars."""
    return _read_placed(path)[COLUMNS].reset_index(drop=True)


def _read_placed(path: Path) -> pd.DataFrame:
    """With each trip's `line` in the file, and whether it was charged the `flat` fare."""
    needed, broken = [*TIMES, *COORDINATES, *RENAMED], _broken_lines(path)
    try:
        wanted = {*needed, "RateCodeID"}.__contains__
        records = pd.read_csv(path, usecols=wanted, skiprows=broken, skip_blank_lines=False)
        if absent := [name for name in needed if name not in records]:
            raise ValueError(f"it lacks the columns {', '.join(absent)}")
        codes = records.pop("RateCodeID") if "RateCodeID" in records else np.nan
        pickup, dropoff = (pd.to_datetime(records.pop(name)) for name in TIMES)
        records = records.astype(float)
    except ValueError as error:
        raise InputError(
            f"{path} does not hold trip records with coordinates, as in {KAGGLE}: {error}"
        ) from error
    trips = records.rename(columns=RENAMED).assign(
        air_distance=_great_circle_miles(records[COORDINATES].to_numpy()),
        time=(dropoff - pickup).dt.total_seconds() / 60,
        line=1 + np.setdiff1d(np.arange(1, 1 + len(records) + len(broken)), broken),
        flat=(records.fare_amount == FLAT_FARE) & (codes == FLAT_RATE_CODE),
    )
    located = (records[COORDINATES].fillna(0) != 0).all(axis=1)
    return trips.loc[located, [*COLUMNS, "line", "flat"]]


@lru_cache(maxsize=1)
def _read_once(path: Path, modified: int) -> pd.DataFrame:
    """A whole month has 12.7 million lines, and every unit asks for its sample."""
    return _read_placed(path)


def _file_in_data_dir() -> Path:
    root = os.environ.get(DATA_DIR_VARIABLE)
    files = sorted(Path(root).expanduser().glob("taxi/*.csv")) if root else []
    if len(files) != 1:
        raise InputError(
            f"Fetch January 2015 from Kaggle's {KAGGLE}, which needs an account. Give its `path`, "
            f"or make it the only CSV file in DIR/taxi and set {DATA_DIR_VARIABLE}=DIR."
        )
    return files[0]


def _broken_lines(path: Path) -> list[int]:
    """Positions of the lines with too many or too few fields, which `usecols` would let pass."""
    with path.open("rb") as file:
        n_commas = file.readline().count(b",")
        lines = enumerate(file, start=1)
        broken = [k for k, line in lines if line.count(b",") != n_commas and line.strip()]
    if broken:
        named = ", ".join(str(k + 1) for k in broken[:10]) + (", ..." if broken[10:] else "")
        warnings.warn(
            f"{path}: skipped {len(broken)} line(s) without {n_commas + 1} fields: line {named}.",
            stacklevel=3,
        )
    return broken


def _great_circle_miles(degrees: np.ndarray) -> np.ndarray:
    from_latitude, from_longitude, to_latitude, to_longitude = np.radians(degrees).T
    north = np.sin((to_latitude - from_latitude) / 2) ** 2
    east = np.sin((to_longitude - from_longitude) / 2) ** 2
    haversine = north + np.cos(from_latitude) * np.cos(to_latitude) * east
    return 2 * EARTH_RADIUS_MILES * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
