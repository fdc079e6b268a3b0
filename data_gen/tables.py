"""Public tables of measurements, from the UCI Machine Learning Repository. None has a graph."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from data_gen.archive import PublishedFile

FOLDER = "tables"
GITHUB = "https://raw.githubusercontent.com"
BROWNLEE = f"{GITHUB}/jbrownlee/Datasets/d20fcb6402ae34e653d4513b00f39257bb37ed7f"
STEDY = f"{GITHUB}/stedy/Machine-Learning-with-R-datasets/ff933238d9c30da179b7e3ad4b6ca938d67efc53"
KEVS = f"{GITHUB}/Kevs256/Datos-calidaddelaire/daebea383c3b2a028ebfc7413b5704cc529de20a"

# These two files have no header.
ABALONE_COLUMNS = (
    "sex",
    "length",
    "diameter",
    "height",
    "whole_weight",
    "shucked_weight",
    "viscera_weight",
    "shell_weight",
    "rings",
)
WINE_COLUMNS = (
    "fixed_acidity",
    "volatile_acidity",
    "citric_acid",
    "residual_sugar",
    "chlorides",
    "free_sulfur_dioxide",
    "total_sulfur_dioxide",
    "density",
    "pH",
    "sulphates",
    "alcohol",
    "quality",
)
AIR_QUALITY_MISSING = -200


@dataclass(frozen=True)
class Table:
    """A file, and how to take the measured columns from it."""

    file: PublishedFile
    parse: Callable[[Path], pd.DataFrame]

    def read(self) -> pd.DataFrame:
        """The complete rows, as floats."""
        return self.parse(self.file.path()).dropna().astype(float).reset_index(drop=True)


def _abalone(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, names=ABALONE_COLUMNS).drop(columns="sex")


def _red_wine(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, names=WINE_COLUMNS).drop(columns="quality")


def _air_quality(path: Path) -> pd.DataFrame:
    # NMHC(GT) is missing in nine rows of ten.
    readings = pd.read_csv(path, sep=";", decimal=",").loc[:, "CO(GT)":"AH"]
    return readings.mask(readings == AIR_QUALITY_MISSING).drop(columns="NMHC(GT)")


def _beijing(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, usecols=["pm2.5", "DEWP", "TEMP", "PRES", "Iws", "Is", "Ir"])


def _table(url: str, md5: str, parse: Callable[[Path], pd.DataFrame]) -> Table:
    return Table(PublishedFile(FOLDER, url, md5), parse)


TABLES = {
    "abalone": _table(f"{BROWNLEE}/abalone.csv", "27d6700f995481b739fe1a392b7d023b", _abalone),
    "concrete": _table(f"{STEDY}/concrete.csv", "c19971ff2f0b5f180aa663e62d4d14f3", pd.read_csv),
    "red_wine": _table(
        f"{BROWNLEE}/winequality-red.csv", "18625f38d0ab8a40b7d642ae69679a80", _red_wine
    ),
    "air_quality": _table(
        f"{KEVS}/download/AirQualityUCI.csv", "6ea455cfb02ce28a5f891ced05d16d83", _air_quality
    ),
    "beijing": _table(f"{BROWNLEE}/pollution.csv", "c50993a329efa65dc08a36384576756e", _beijing),
}
