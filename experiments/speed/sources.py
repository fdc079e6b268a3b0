"""Data that only the speed experiment uses: whole real tables, and new rows of one sort."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from data_gen.dataset import LabelledDataset
from data_gen.logs import logan
from data_gen.logs.labelling import labelled_log
from data_gen.logs.published import fetch, names_in
from data_gen.logs.tennessee_eastman import MANIPULATED, MEASURED
from data_gen.settings import check_choice, check_count
from data_gen.synthetic import Synthetic
from data_gen.tables import AIR_QUALITY_MISSING, TABLES

REFERENCE_ROWS = 300
SORTS = ("clean", "anomalous", "missing", "hopeless")
MISSING_SHARE = 0.3


def _unlabelled(frame: pd.DataFrame, reference: pd.DataFrame | None = None) -> LabelledDataset:
    return labelled_log(frame, faulty_rows=np.zeros(len(frame), bool), reference=reference)


def _air_quality() -> LabelledDataset:
    table = pd.read_csv(TABLES["air_quality"].file.path(), sep=";", decimal=",")
    readings = table.loc[:, "CO(GT)":"AH"].dropna(how="all")
    return _unlabelled(readings.mask(readings == AIR_QUALITY_MISSING))


def _river() -> LabelledDataset:
    return _unlabelled(logan.Logan("tuning").generate(0).frame)


def _plant() -> LabelledDataset:
    runs = [np.loadtxt(fetch(f"tep/d0{fault}_te.dat")) for fault in (0, 1)]
    return _unlabelled(pd.DataFrame(np.vstack(runs), columns=[*MEASURED, *MANIPULATED]))


def _pump() -> LabelledDataset:
    runs = [pd.read_csv(fetch(f"skab/valve1/{run}.csv"), sep=";") for run in range(6)]
    return _unlabelled(pd.concat(runs).iloc[:, 1:9])


def _incidents() -> LabelledDataset:
    def latencies(path: Path) -> pd.DataFrame:
        metrics = pd.read_csv(path, header=[0, 1, 2], index_col=0)
        return metrics.xs(("latency", "Average"), axis=1, level=(1, 2)).rename_axis(columns=None)

    healthy = latencies(fetch("petshop/high_traffic/noissue/metrics.csv"))
    healthy = healthy.loc[:, healthy.notna().mean() > 0.3].head(REFERENCE_ROWS)
    files = [n for n in names_in("petshop") if n.endswith("metrics.csv") and "noissue" not in n]
    incidents = pd.concat([latencies(fetch(name)) for name in files])
    return _unlabelled(incidents.reindex(columns=healthy.columns), healthy.reset_index(drop=True))


REAL: dict[str, Callable[[], LabelledDataset]] = {
    "air_quality": _air_quality,
    "abalone": lambda: _unlabelled(TABLES["abalone"].read()),
    "red_wine": lambda: _unlabelled(TABLES["red_wine"].read()),
    "river": _river,
    "plant": _plant,
    "pump": _pump,
    "incidents": _incidents,
}


@dataclass(frozen=True)
class Real:
    """A real table as it is, with its gaps and without labels. docs/performance.md lists them."""

    table: str = "air_quality"

    def __post_init__(self) -> None:
        check_choice("table", self.table, list(REAL))

    def check(self) -> None:
        REAL[self.table]()

    def generate(self, seed: int) -> LabelledDataset:
        return REAL[self.table]()


@dataclass(frozen=True)
class NewRows:
    """A synthetic reference, and as many new rows of one sort from the same world.

    Parameters
    ----------
    sort : {"clean", "anomalous", "missing", "hopeless"}
        Rows without a root cause; with at least one; clean ones that lack 30% of their values;
        and rows in which every value is off by 3 to 5 of its column's standard deviations.
    """

    sort: str = "clean"
    n_rows: int = 2000
    n_nodes: int = 15

    def __post_init__(self) -> None:
        check_choice("sort", self.sort, SORTS)
        check_count("n_rows", self.n_rows, 20)

    def check(self) -> None:
        pass

    def generate(self, seed: int) -> LabelledDataset:
        whole = Synthetic(n_rows=15 * self.n_rows, n_nodes=self.n_nodes).generate(seed)
        later, rng = whole.rows(slice(self.n_rows, None)), np.random.default_rng(seed)
        rows = later.frame[later.anomalous_rows == (self.sort == "anomalous")].head(self.n_rows)
        if self.sort == "missing":
            rows = rows.mask(rng.random(rows.shape) < MISSING_SHARE)
        elif self.sort == "hopeless":
            rows += rng.choice([-1, 1], rows.shape) * rng.uniform(3, 5, rows.shape) * [rows.std()]
        return _unlabelled(rows, whole.frame.head(self.n_rows))
