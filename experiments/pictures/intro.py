"""The introductory figure: two anomalies that look alike until the child of Y is consulted."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from data_gen.settings import check_count
from experiments.pictures.base import Bench, Drawn, Styles, Tables
from experiments.reporting.figures import add_footnote

EDGES = [("X", "Y"), ("X", "W"), ("Y", "Z")]
NOISE = 0.1
SHIFT = 1.2
# The first two rows, in this order.
PLANTED = {
    "measurement": ("Y was recorded too low", {"color": "#0072B2", "marker": "s"}),
    "mechanistic": ("The mechanism of Y changed", {"color": "#D55E00", "marker": "^"}),
}


@dataclass(frozen=True)
class TwoAnomalies:
    """X → Y → Z and X → W, with a measurement error and a mechanistic anomaly at Y."""

    n_rows: int = 300

    def __post_init__(self) -> None:
        check_count("n_rows", self.n_rows, len(PLANTED))

    def check(self) -> None:
        """It reads no file."""

    def generate(self, seed: int) -> LabelledDataset:
        rng = np.random.default_rng(seed)
        x = np.append([0.9, -0.9], rng.uniform(-2, 2, self.n_rows - 2))
        noise = rng.normal(scale=NOISE, size=(3, self.n_rows))
        misread, changed = np.eye(2, self.n_rows, dtype=bool)
        y = 1.5 * np.tanh(0.8 * x) + noise[0] + SHIFT * changed
        true = pd.DataFrame(
            {"X": x, "Y": y, "W": 0.5 * x**2 + noise[1], "Z": y + 0.2 * y**3 + noise[2]}
        )
        at_y = np.asarray(true.columns == "Y")
        cells = dict(zip(PLANTED, (np.outer(misread, at_y), np.outer(changed, at_y)), strict=True))
        return LabelledDataset(
            frame=true.assign(Y=y - SHIFT * misread),
            graph=nx.DiGraph(EDGES),
            measurement=cells["measurement"],
            mechanistic=cells["mechanistic"],
            true_values=true,
            rates=pd.DataFrame({kind: it.mean(axis=0) for kind, it in cells.items()}, true.columns),
        )


@dataclass(frozen=True)
class Intro:
    quick_to_check = True

    def tabulate(self, bench: Bench) -> Tables:
        """The first seed's rows, each with every method's verdict."""
        seed = bench.seeds[0]
        frame = bench.data.generate(seed).frame
        verdicts = {m: _verdicts(bench.result(m, seed), frame.columns) for m in bench.methods}
        return {"points": frame.assign(**verdicts, seed=seed)}

    @staticmethod
    def draw(tables: Tables, styles: Styles) -> Drawn:
        points = tables["points"]
        normal = points.iloc[len(PLANTED) :]
        canvas = Canvas(figsize=(7.5, 3), layout="constrained")
        for axes, (cause, effect) in zip(canvas.subplots(1, len(EDGES)), EDGES, strict=True):
            axes.scatter(normal[cause], normal[effect], s=6, color="0.65", linewidths=0)
            for row, (story, look) in enumerate(PLANTED.values()):
                said = [f"{style.label}: {points[m][row]}" for m, style in styles.items()]
                label = "\n".join([story, *said])
                axes.scatter(points[cause][row], points[effect][row], s=45, label=label, **look)
            axes.set(xlabel=f"Recorded {cause}", ylabel=f"Recorded {effect}")
            axes.set_title(f"{cause} → {effect}")
            axes.spines[["top", "right"]].set_visible(False)
        entries = canvas.axes[0].get_legend_handles_labels()
        canvas.legend(*entries, loc="outside upper center", ncols=2, frameon=False, columnspacing=5)
        alarms = [f"{(normal[m] != 'clean').sum()} by {style.label}" for m, style in styles.items()]
        add_footnote(canvas, f"Flagged among the {len(normal)} grey rows: {', '.join(alarms)}")
        return {"intro": canvas}


def _verdicts(prediction: Prediction, columns: pd.Index) -> list[str]:
    if prediction.kinds is None:
        raise ValueError("Its methods must tell the kinds apart.")
    return [
        " and ".join(f"{k} at {c}" for k, c in zip(row, columns, strict=True) if k != "clean")
        or "clean"
        for row in prediction.kinds
    ]
