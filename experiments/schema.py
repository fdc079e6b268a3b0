"""The keys of a composed config and their types. OmegaConf refuses any other."""

from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from omegaconf import MISSING


class FigureKind(Enum):
    lines = "lines"  # over a numeric setting, with bands
    points = "points"  # over named settings, with error bars
    bars = "bars"


@dataclass
class Panel:
    metric: str = MISSING
    limits: list[float] | None = None
    log: bool = False
    guessing: float | None = None  # the level of random guessing, drawn as a line


@dataclass
class Figure:
    kind: FigureKind = MISSING
    panels: list[Panel] = MISSING


@dataclass
class Settings:
    """The config key that an experiment varies, and its values: a list, or a mapping by name."""

    key: str = MISSING
    values: Any = MISSING
    label: str = ""
    ticks: dict[str, str] = field(default_factory=dict)


@dataclass
class Style:
    label: str = MISSING
    colour: str = MISSING
    linestyle: str = "-"
    marker: str = "o"


@dataclass
class Config:
    name: str = MISSING
    output_dir: str = MISSING
    store_dir: str = MISSING
    track: bool = MISSING
    tracking_uri: str | None = MISSING
    workers: int | None = MISSING
    seeds: int = MISSING
    first_seed: int = MISSING
    max_rows: int | None = MISSING
    synthetic_nodes: int = MISSING
    only: list[str] | None = MISSING
    data: Any = None
    graph: Any = None
    detector: Any = None
    methods: dict[str, Any] = MISSING
    settings: Settings = MISSING
    metrics: list[str] = MISSING
    figures: dict[str, Figure] = field(default_factory=dict)
