"""The keys of a composed config and their types. OmegaConf refuses any other."""

from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from omegaconf import MISSING


class FigureKind(Enum):
    lines = "lines"  # over a numeric setting, with bands
    points = "points"  # over named settings, with error bars
    bars = "bars"
    reliability = "reliability"  # of calibration errors, over all settings


@dataclass
class Panel:
    metric: str = MISSING
    limits: list[float] | None = None
    log: bool = False
    guessing: float | None = None  # the level of random guessing, drawn as a line
    no_change: float | None = None  # the level of leaving the table alone, likewise


@dataclass
class Figure:
    kind: FigureKind = MISSING
    panels: list[Panel] = MISSING
    log_x: bool = False  # for lines
    methods: list[str] | None = None  # those to draw; None: all
    settings: list[str] | None = None  # likewise


@dataclass
class Settings:
    """The config key that an experiment varies, and its values: a list, or a mapping by name.

    If the key holds a `_target_`, a value without one changes only the fields that it names.
    """

    key: str = MISSING
    values: Any = MISSING
    label: str = ""
    ticks: dict[str, str] = field(default_factory=dict)
    without: dict[str, list[str]] = field(default_factory=dict)  # methods that skip a setting


@dataclass
class Style:
    label: str = MISSING
    colour: str = MISSING
    linestyle: str = "-"
    marker: str = "o"

    def as_line(self) -> dict[str, Any]:
        """Keyword arguments of matplotlib's `plot`."""
        return {
            "color": self.colour,
            "label": self.label,
            "linestyle": self.linestyle,
            "linewidth": 1.3,
            "marker": self.marker,
            "markersize": 6 if self.marker in ("*", "_") else 4,  # these two draw small
        }


@dataclass
class Common:
    """The keys of every experiment."""

    name: str = MISSING
    output_dir: str = MISSING
    store_dir: str = MISSING
    track: bool = MISSING
    tracking_uri: str | None = MISSING
    workers: int | None = MISSING
    seeds: int = MISSING
    most_seeds: int | None = None  # caps `seeds`, for data that a seed does not change
    first_seed: int = MISSING
    max_rows: int | None = MISSING
    synthetic_nodes: int = MISSING
    only: list[str] | None = MISSING
    data: Any = None
    graph: Any = None
    detector: Any = None
    methods: dict[str, Any] = MISSING


@dataclass
class Config(Common):
    settings: Settings = MISSING
    metrics: list[str] = MISSING
    figures: dict[str, Figure] = field(default_factory=dict)
