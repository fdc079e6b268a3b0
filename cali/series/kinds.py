"""The chances that an episode is a fault of its sensor, a change in the process, or a false alarm.

They are a multinomial logistic curve over what setting the suspect aside does to the other columns.
The experiment `log_kinds` fits its weights, and checks them on logs that the fit left out.
"""

from __future__ import annotations

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from scipy.special import softmax

from cali.arrays import Floats, Ints
from cali.inference.kinds import MEASUREMENT, MECHANISTIC, UNDETERMINED
from cali.series.evidence import Evidence
from cali.series.kernels.scan import LEVEL, OWN
from cali.series.model import ALONE, DWELL, RELATED

FEATURES = (
    "constant",
    "left_near",  # what stays unusual in the columns that it is tied to, once it is set aside
    "left_share",  # the share of the episode in which those stay beyond their limits
    "jolted",  # the most that one of them is unusual by itself
    "left_far",  # and in the others
    "stirred",  # the same for any column, as the episode begins
    "before",  # and in the slots before that
    "relief",  # how much better the columns that it helps to predict fit without it
    "first_witness",  # what setting it aside takes from the marks of the column that gains most
    "followed",  # how unusual those would be if it had its expected value instead
    "alone",  # how unusual it is by itself
    "related",  # and given other columns
    "margin",  # by how much it passes its limit, up to a factor of e
    "still",  # the share of the episode in which it is frozen, or its quality flag is raised
    "length",
    "abrupt",  # how far it jumps at its start, and at its end
    "returns",
    "rough",  # how much more it moves from reading to reading than around the episode
    "heavy_tail",  # its control limit in standard deviations, since some columns often jump
    "graph_given",
)
ONSET = 4  # slots
# Slots. Nothing in a longer episode is overwritten, since a replaced sensor and a changed plant
# then look alike to whoever has not seen it begin.
LONGEST_JUDGED = 2048
LARGEST_MARK = 10  # more than this says no more
MOST_WITNESSES = 5

Weight = tuple[int, tuple[float, float], tuple[float, ...]]  # a kind, its chances, their features


@dataclass(frozen=True)
class Trial:
    """A column set aside for a stretch.

    Attributes
    ----------
    users, after : the columns that it helps to predict, and their marks from slot `low` on
    left : by slot, the largest mark that then stays in the columns that it is tied to
    """

    j: int
    start: int
    stop: int
    users: Ints
    after: Floats
    low: int
    left: Floats

    @classmethod
    def of(cls, evidence: Evidence, j: int, start: int, stop: int) -> Trial:
        users, (low, high) = np.flatnonzero(evidence.model.uses[j]), evidence.around(start, stop)
        with evidence.trying(j, start, stop, np.nan):
            after = evidence.rescanned(users, RELATED, low, high)
        marks = evidence.marks[:, :, start:stop].copy()
        marks[RELATED, users] = after[:, start - low : stop - low]
        return cls(
            j, start, stop, users, after, low, marks[:, near(evidence, j)].max((0, 1), initial=0)
        )

    def gains(self, evidence: Evidence) -> Floats:
        """By user, how much less unusual it is without the column."""
        stop = min(self.stop + ONSET, evidence.n_slots)
        before = evidence.marks[RELATED, self.users, self.start : stop]
        after = self.after[:, self.start - self.low : stop - self.low]
        gains = np.maximum(_logs(before) - _logs(np.maximum(after, 1)), 0)
        return np.asarray(gains.sum(axis=1) / (self.stop - self.start))

    def relief(self, evidence: Evidence) -> float:
        before = evidence.marks[RELATED, self.users, self.start : self.stop]
        after = self.after[:, self.start - self.low : self.stop - self.low]
        return float(np.arcsinh(3 * (_logs(before) - _logs(after)).mean(axis=1).sum()))


def near(evidence: Evidence, j: int) -> Ints:
    return np.flatnonzero(evidence.model.uses[j] | evidence.model.uses[:, j])


def strongest(columns: Ints, amounts: Floats) -> tuple[int, ...]:
    order = np.argsort(-amounts, kind="stable")[: min(np.count_nonzero(amounts), MOST_WITNESSES)]
    return tuple(columns[order].tolist())


def features_of(evidence: Evidence, trial: Trial) -> dict[str, float]:
    model, j, start, stop = evidence.model, trial.j, trial.start, trial.stop
    marks = evidence.marks[:, :, start:stop]
    far = ~(model.uses[j] | model.uses[:, j])
    far[j] = False
    left_far = marks[:, far].max(axis=(0, 1), initial=0)
    others = evidence.marks[:, :, trial.low : start].max(axis=0)
    others[j] = 0
    earlier = others.max(axis=0)
    limit = model.predictors.limits.reshape(model.n_columns, -1, 2, 4)[j, OWN, 0, 0]
    return {
        "constant": 1,
        "left_near": _logs(trial.left).mean(),
        "left_share": (trial.left > 1).mean(),
        "jolted": _logs(marks[ALONE, near(evidence, j)]).max(initial=0),
        "left_far": _logs(left_far).mean(),
        "stirred": _logs(np.maximum(trial.left, left_far)[:ONSET]).max(),
        "before": _logs(earlier).mean() if earlier.size else _logs(left_far).mean(),
        "relief": trial.relief(evidence),
        "first_witness": np.sqrt(trial.gains(evidence).max(initial=0)),
        "followed": _followed(evidence, trial),
        "alone": _logs(marks[ALONE, j]).mean(),
        "related": _logs(marks[RELATED, j]).mean(),
        "margin": min(np.log(marks[:, j].max(initial=1)), 1),
        "still": _stillness(evidence, j, start, stop),
        "length": np.log(stop - start),
        **_edges(evidence, j, start, stop),
        "heavy_tail": np.log(np.clip(limit, 5, 100) / 5) if np.isfinite(limit) else 0,
        "graph_given": model.edges is not None,
    }


def chances_of(features: Floats, weights: Floats | None = None) -> Floats:
    """Along the last axis: of a sensor fault, a change in the process, and a false alarm."""
    return np.asarray(softmax(features @ (_weights() if weights is None else weights), axis=-1))


def weigh(evidence: Evidence, trial: Trial) -> Weight:
    found = features_of(evidence, trial)
    features = tuple(float(found[name]) for name in FEATURES)
    sensor, process, _ = chances_of(np.array(features)).tolist()
    model, j = evidence.model, trial.j
    if model.trusted[j]:
        return MECHANISTIC, (0, sensor + process), features
    can_tell = len(trial.users) > 0 or (model.edges is None and model.n_columns > 1)
    # Once a total is off, the true readings cannot be had from its increments.
    is_total = j in model.signals.counters and trial.stop - trial.start > 1
    if is_total or not (can_tell or 2 * found["still"] > 1):
        return UNDETERMINED, ((sensor + process) / 2,) * 2, features
    others_moved = max(trial.left.max(), np.expm1(found["followed"])) > 1
    kind = (
        MEASUREMENT
        if 2 * sensor > 1
        else MECHANISTIC
        if 2 * process > 1 and others_moved
        else UNDETERMINED
    )
    return kind, (sensor, process), features


def within_bounds(evidence: Evidence, trial: Trial, weight: Weight, frozen: bool) -> Weight:
    """The chances were fitted to readings with an end of their fault in sight. For states, and
    for faults that fill the log, they are a guess and must not suffice to overwrite."""
    (kind, (sensor, process), features), model = weight, evidence.model
    n_slots = trial.stop - trial.start
    if n_slots > LONGEST_JUDGED and not model.trusted[trial.j]:
        return UNDETERMINED, ((sensor + process) / 2,) * 2, features
    fills_the_log = n_slots > evidence.n_slots - 2 * ONSET and not frozen
    if kind == MEASUREMENT and (fills_the_log or not model.signals.measured[trial.j]):
        return kind, ((3 * sensor + process) / 4, (sensor + 3 * process) / 4), features
    return weight


@cache
def _weights() -> Floats:
    """A copy of the `weights.csv` that the experiment writes."""
    text = (files("cali.series") / "kind_weights.csv").read_text(encoding="utf-8")
    stored = {name: numbers for name, *numbers in csv.reader(text.splitlines())}
    return np.array([stored[name] for name in FEATURES], float)


def _logs(marks: Floats) -> Floats:
    return np.asarray(np.log1p(np.minimum(marks, LARGEST_MARK)), float)


def _followed(evidence: Evidence, trial: Trial) -> float:
    model, signals, j, start, stop = (
        evidence.model,
        evidence.signals,
        trial.j,
        trial.start,
        trial.stop,
    )
    if len(trial.users) == 0 or model.signals.columns[j].levels is not None:
        return 0
    with evidence.trying(j, start, stop, model.predict(signals, j, LEVEL, start, stop)[0]):
        marks = model.marks(signals, trial.users, RELATED, *evidence.around(start, stop))
    rise = _logs(marks[:, start - trial.low : stop - trial.low])
    rise -= _logs(evidence.marks[RELATED, trial.users, start:stop])
    return max(float(rise.mean(axis=1).max()), 0)


def _edges(evidence: Evidence, j: int, start: int, stop: int) -> dict[str, float]:
    """Against the column's own moves around the episode."""
    low, high = evidence.around(start, stop)
    slots = low + np.flatnonzero(~np.isnan(evidence.recorded[j, low:high]))
    moves = np.abs(np.diff(evidence.recorded[j, slots]))
    first, last = (np.searchsorted(slots, [start, stop]) - 1).tolist()
    outside = np.concatenate([moves[: max(first - 1, 0)], moves[last + 2 :]])
    if len(outside) < ONSET:
        return {"abrupt": 0, "returns": 0, "rough": 0}
    floor = evidence.model.signals.floors[j]
    usual, inside = outside.mean() + floor, moves[first + 1 : max(last, 0)]

    def jump(at: int) -> float:
        return float(_logs(moves[max(at - 1, 0) : at + 2].max(initial=0) / (3 * usual)))

    rough = _logs(np.median(inside) / usual) if len(inside) > ONSET else 0
    return {"abrupt": jump(first), "returns": jump(last), "rough": float(rough)}


def _stillness(evidence: Evidence, j: int, start: int, stop: int) -> float:
    layout = evidence.model.signals
    still = (evidence.marks[DWELL, j, start:stop] > 1) & layout.measured[j]
    for flag, (sensor, usual) in layout.flags.items():
        if sensor == j:
            still |= np.abs(evidence.recorded[flag, start:stop] - usual) > 0
    return float(still.mean())
