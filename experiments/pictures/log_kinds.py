"""Fitting the chances of an episode's kind, and checking them on plants that the fit left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas

from baselines.base import Need, Task
from data_gen.dataset import LabelledDataset
from data_gen.logs.air_handlers import AirHandlers
from data_gen.logs.dynamic import DynamicLog
from data_gen.logs.labelling import row_ranges
from data_gen.logs.servers import Servers
from data_gen.logs.skab import Skab
from data_gen.logs.spoiled import SpoiledLog
from data_gen.logs.tennessee_eastman import TennesseeEastman
from experiments.pictures.base import Bench, Drawn, Styles, Tables
from experiments.planning.sources import DataSource
from experiments.reporting.figures import PANEL_INCHES, add_footnote
from experiments.running.units import Unit, run_unit

TRUTHS = ("sensor", "process", "neither")
LENGTHS = (1, 12, 60, 150)  # rows of a planted fault, so that no length gives the kind away
MOST_EPISODES = 100  # a source with more counts as if it had so many
SENSOR_WEIGHT = 1.4  # the real logs' own faults are all the process's, which few plants can say
N_BINS, N_GENERATED = 5, 8


def _spoiled(name: str) -> list[DataSource]:
    return [SpoiledLog(name, length) for length in LENGTHS]


PLANTS: Mapping[str, Sequence[DataSource]] = {
    "air_handlers": [AirHandlers(), *_spoiled("air_handlers")],
    "servers": [Servers(), *_spoiled("servers")],
    "skab": [Skab(), *_spoiled("skab")],
    "tennessee_eastman": [TennesseeEastman("faults"), TennesseeEastman("planted")],
}
GENERATED = (
    (DynamicLog(), "learned"),
    (DynamicLog(), "given"),
    (DynamicLog(reference_rows=0), "learned"),
    (DynamicLog(n_nodes=5, n_rows=4000), "learned"),
    (DynamicLog(n_nodes=5, n_rows=4000, strength=6), "given"),
)


@dataclass(frozen=True)
class Episodes:
    """CALITime's episodes: the log, column, start and stop of each, and its features."""

    graph_given: bool = False

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset({Need.GRAPH} if self.graph_given else ())

    def run(self, task: Task) -> pd.DataFrame:
        from baselines.logs.cali_time import fitted, with_times
        from baselines.logs.each_log import logs_of
        from cali.series.kinds import FEATURES

        logs, lines = list(logs_of(task)), []
        for place, log in enumerate(logs):
            if place == 0 or not log.shares_fit_with(logs[place - 1]):
                model = fitted(log, task.seed, n_jobs=1)
            for piece in model.explain(with_times(log.frame, log.times)).pieces:
                if (it := piece.fault).features:
                    lines.append(
                        (place, model.columns_[it.column], it.start, it.stop, *it.features)
                    )
        return pd.DataFrame(lines, columns=["log", "column", "start", "stop", *FEATURES])


@dataclass(frozen=True)
class LogKinds:
    """Needs the methods `learned` and `given`.

    Parameters
    ----------
    plants : list of str, optional
        The real ones, beside the generated logs; by default, all.
    seed : int
        The first for planting faults. No other experiment reports it.
    """

    plants: Sequence[str] | None = None
    seed: int = 100

    def tabulate(self, bench: Bench) -> Tables:
        parts = [
            _labelled(bench, source, "learned", [self.seed]).assign(plant=plant)
            for plant in self.plants or PLANTS
            for source in PLANTS[plant]
        ]
        seeds = range(self.seed, self.seed + N_GENERATED)
        parts += [_labelled(bench, *it, seeds).assign(plant="generated") for it in GENERATED]
        episodes, bins = pd.concat(parts, ignore_index=True), []
        for plant, its in episodes.groupby("plant"):
            weights = fit_weights(episodes[episodes.plant != plant])
            bins.append(reliability_bins(its, weights).assign(plant=plant))
        return {"weights": fit_weights(episodes).round(3).reset_index(), "bins": pd.concat(bins)}

    @staticmethod
    def draw(tables: Tables, styles: Styles) -> Drawn:
        size = 2.2 * PANEL_INCHES[0], 1.3 * PANEL_INCHES[1]
        canvas, bins = Canvas(figsize=size, layout="constrained"), tables["bins"]
        titles = {"sensor": "A sensor fault", "process": "A change in the process"}
        for axes, (truth, title) in zip(canvas.subplots(1, 2), titles.items(), strict=True):
            its = bins[bins.truth == truth]
            pooled = its.groupby("bin")[["episodes", "stated", "true"]].sum()
            axes.fill_between([0, 1], [-0.1, 0.9], [0.1, 1.1], color="0.92", label="Within .10")
            for plant, one in its[its.episodes >= 10].groupby("plant"):
                shares = one.stated / one.episodes, one.true / one.episodes
                name = str(plant).replace("_", " ").title().replace("Skab", "SKAB")
                axes.plot(*shares, ".", label=name)
            shares = pooled.stated / pooled.episodes, pooled.true / pooled.episodes
            axes.plot(*shares, "k-", label="All")
            axes.set(xlim=(0, 1), ylim=(-0.02, 1.02), title=title, xlabel="Stated probability")
            axes.spines[["top", "right"]].set_visible(False)
        canvas.axes[0].set_ylabel("Share of episodes that are one")
        canvas.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
        add_footnote(canvas, "Each plant by weights fitted to the others. A dot has 10 or more.")
        return {"reliability": canvas}


def truth_of(data: LabelledDataset, rows: slice, column: str) -> int:
    """A place in `TRUTHS`. To blame the wrong column for a sensor fault is neither."""
    wrong = data.measurement[rows]
    if 2 * wrong[:, data.frame.columns.get_loc(column)].mean() >= 1:
        return 0
    return 1 if 2 * (data.anomalous_rows[rows] & ~wrong.any(axis=1)).mean() >= 1 else 2


def fit_weights(episodes: pd.DataFrame) -> pd.DataFrame:
    """Features × truths, of a multinomial logistic curve."""
    from sklearn.linear_model import LogisticRegression

    from cali.series.kinds import FEATURES

    counts = episodes.weight * np.where(episodes.truth == 0, SENSOR_WEIGHT, 1)
    curve = LogisticRegression(C=10, max_iter=2000)
    curve.fit(episodes[list(FEATURES)].to_numpy(), episodes.truth, counts)
    weights = curve.coef_.T.copy()
    weights[FEATURES.index("constant")] += curve.intercept_
    return pd.DataFrame(weights - weights[:, 2:], pd.Index(FEATURES, name="feature"), TRUTHS)


def reliability_bins(episodes: pd.DataFrame, weights: pd.DataFrame) -> pd.DataFrame:
    from cali.series.kinds import chances_of

    chances, parts = chances_of(episodes[weights.index].to_numpy(), weights.to_numpy()), []
    for k, truth in enumerate(TRUTHS[:2]):
        lines = pd.DataFrame({"stated": chances[:, k], "true": episodes.truth.to_numpy() == k})
        lines = lines.assign(
            episodes=1, bin=(N_BINS * lines.stated).astype(int).clip(0, N_BINS - 1)
        )
        parts.append(lines.groupby("bin", as_index=False).sum().assign(truth=truth))
    return pd.concat(parts)


def _labelled(bench: Bench, source: DataSource, method: str, seeds: Sequence[int]) -> pd.DataFrame:
    parts = []
    for seed in seeds:
        data = source.generate(seed)
        found = run_unit(Unit(source, seed, bench.methods[method]), bench.store).result
        firsts = [rows.start for rows in row_ranges(data)]
        places = found[["log", "column", "start", "stop"]]
        truths = [
            truth_of(data, slice(firsts[log] + start, firsts[log] + stop), column)
            for log, column, start, stop in places.to_numpy().tolist()
        ]
        parts.append(found.drop(columns=list(places)).astype(float).assign(truth=truths))
    episodes = pd.concat(parts).drop_duplicates()  # copies of one log share their false alarms
    return episodes.assign(weight=min(MOST_EPISODES / max(len(episodes), 1), 1))
