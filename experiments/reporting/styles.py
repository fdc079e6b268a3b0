"""How a config describes its figures, and the look of a method."""

from dataclasses import dataclass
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
    off_axis: str | None = None  # a method, such as chance, that is stated and not drawn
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
