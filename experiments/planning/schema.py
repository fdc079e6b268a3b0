"""The keys of a composed config and their types. OmegaConf refuses any other."""

from dataclasses import dataclass, field
from typing import Any

from omegaconf import MISSING

from experiments.reporting.styles import Figure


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
