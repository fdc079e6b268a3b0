"""Logs from a random dynamic SCM, with faults that last."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cali import InputError
from data_gen.dataset import LabelledDataset
from data_gen.logs.calendars import log_times
from data_gen.logs.dynamics import held
from data_gen.logs.faults import PROCESS_SHAPES, SENSOR_SHAPES, Fault
from data_gen.logs.followers import draw_followers, with_followers
from data_gen.logs.labelling import labelled_log
from data_gen.logs.operation import Operation
from data_gen.logs.plant_model import PlantModel
from data_gen.settings import check_choice, check_count, check_number

SHAPES = SENSOR_SHAPES + PROCESS_SHAPES
SETTLING_ROWS = 200  # simulated first, and dropped
HOLD_PERIODS = (2, 5)
SHORTEST_SLOT = 50


@dataclass(frozen=True)
class DynamicLog:
    """A log whose columns depend on their own past and on lagged parents.

    A seed gives the same plant and noise at every strength and with any shapes.

    Parameters
    ----------
    n_rows, n_nodes : int
        The shape of the log, without its counters and states.
    reference_rows : int
        The length of the healthy period before it. With 0 there is only the dirty log.
    rows_per_fault : int
        Each run of so many rows has one fault, which lasts a tenth to three tenths of it, or for
        one sample if it is a spike. A shorter log has one fault.
    shapes : tuple of str
        Taken in turn, in a random order. Of a sensor: spike, offset, drift, frozen, noise. Of the
        process: step, ramp, variance. Empty for a healthy log.
    strength : float
        A fault's size, in standard deviations of its healthy column; for variance, of its noise.
    n_controllers : int
        Trusted columns that each push one other column back toward its mean.
    n_analysers : int
        Columns that hold their value for 2 or 5 rows.
    n_switches : int
        On/off columns without parents.
    nonlinearity : float
        From 0, linear mechanisms, to 1, ones that saturate.
    wandering, cycle : float
        The size of each column's slow wandering and daily cycle, beside the effect of its noise.
    n_modes : int
        Operating modes, which take turns. Each has its own levels, gains and noise.
    calendar : float
        The size, likewise, of each column's step in working hours, from Monday to Friday.
    start : str
        The local date at which the plant starts, 200 rows before the reference.
    timezone : str or None
        With one, the times carry it, and the cycle, calendar and counters keep its summer time.
    n_counters : int
        Further columns that each add up another, and restart at midnight.
    n_states : int
        Further on/off columns that each follow a switch, their command, 1 to 3 rows later.

    Examples
    --------
    >>> data = DynamicLog(n_rows=500, n_nodes=6).generate(seed=0)
    >>> data.frame.shape, data.recordings[0].reference.shape
    ((500, 6), (1000, 6))
    """

    n_rows: int = 2000
    n_nodes: int = 15
    reference_rows: int = 1000
    rows_per_fault: int = 250
    shapes: tuple[str, ...] = SHAPES
    strength: float = 3.0
    n_controllers: int = 1
    n_analysers: int = 1
    n_switches: int = 1
    nonlinearity: float = 0.3
    wandering: float = 0.5
    cycle: float = 0.5
    n_modes: int = 1
    calendar: float = 0.0
    start: str = "2024-01-01"
    timezone: str | None = None
    n_counters: int = 0
    n_states: int = 0

    def __post_init__(self) -> None:
        check_count("n_rows", self.n_rows, SHORTEST_SLOT)
        check_count("rows_per_fault", self.rows_per_fault, SHORTEST_SLOT)
        for name in ("n_nodes", "n_modes"):
            check_count(name, getattr(self, name), 1)
        for name in ("reference_rows", "n_controllers", "n_analysers", "n_switches"):
            check_count(name, getattr(self, name), 0)
        for name in ("n_counters", "n_states"):
            check_count(name, getattr(self, name), 0)
        if self.n_states and not self.n_switches:
            raise InputError("n_states needs a command to follow: set n_switches to at least 1.")
        log_times(self.start, self.timezone, 1)
        for shape in self.shapes:
            check_choice("shapes", shape, SHAPES)
        for name in ("strength", "wandering", "cycle", "calendar"):
            check_number(name, getattr(self, name), 0)
        check_number("nonlinearity", self.nonlinearity, 0, 1)
        ordinary = max(self.n_controllers, self.n_analysers, 1)
        if self.n_nodes < (least := self.n_controllers + self.n_switches + ordinary):
            raise InputError(
                f"These controllers, analysers and switches need n_nodes of at least {least}."
            )

    def check(self) -> None:
        """Synthetic data need no files."""

    def generate(self, seed: int) -> LabelledDataset:
        return self.simulate(seed)[0]

    def simulate(self, seed: int) -> tuple[LabelledDataset, list[Fault]]:
        """Like `generate`, but also list the faults, by their rows in the log."""
        rng = np.random.default_rng(seed)
        plant_rng, fault_rng, run_rng, sensor_rng, operation_rng, follower_rng = rng.spawn(6)
        plant = PlantModel.draw(self.n_nodes, self.n_switches, self.n_controllers, plant_rng)
        periods = dict.fromkeys(plant.loops, 1)
        for name in plant_rng.permutation(list(periods))[: self.n_analysers].tolist():
            periods[name] = int(plant_rng.choice(HOLD_PERIODS))
        first = SETTLING_ROWS + self.reference_rows
        faults = self._faults(first, periods, fault_rng)
        times = log_times(self.start, self.timezone, first + self.n_rows)
        signals = plant.run(
            len(times),
            faults,
            run_rng,
            nonlinearity=self.nonlinearity,
            wandering=self.wandering,
            cycle=self.cycle,
            operation=Operation.draw(
                plant.loops, times, self.n_modes, self.calendar, operation_rng
            ),
        )
        followers = draw_followers(plant, self.n_counters, self.n_states, follower_rng)
        signals |= {it.name: it.values(signals, times) for it in followers}
        true = pd.DataFrame({name: held(it, periods.get(name, 1)) for name, it in signals.items()})
        readings = {name: true[name].to_numpy(copy=True) for name in true}
        measurement, mechanistic = np.zeros((2, *true.shape), dtype=bool)
        for fault in faults:
            labels = measurement if fault.in_sensor else mechanistic
            labels[fault.rows, true.columns.get_loc(fault.column)] = True
            if fault.in_sensor:
                shown = fault.misread(readings[fault.column], 1.0, sensor_rng)
                readings[fault.column][fault.rows] = held(shown, periods[fault.column])

        healthy = slice(SETTLING_ROWS, first)
        dataset = labelled_log(
            pd.DataFrame(readings).iloc[first:],
            measurement=measurement[first:],
            mechanistic=mechanistic[first:],
            true_values=true.iloc[first:],
            times=times[first:],
            reference=true.iloc[healthy].reset_index(drop=True) if self.reference_rows else None,
            reference_times=times[healthy] if self.reference_rows else None,
            trusted=tuple(sorted(plant.controllers.values())),
            graph=with_followers(plant.graph, followers),
            healthy=bool(self.reference_rows),
        )
        return dataset, [fault.moved(-first) for fault in faults]

    def _faults(self, first: int, periods: dict[str, int], rng: np.random.Generator) -> list[Fault]:
        if not self.shapes:
            return []
        slot = min(self.rows_per_fault, self.n_rows)
        shapes, columns, faults = rng.permutation(self.shapes).tolist(), list(periods), []
        for turn in range(self.n_rows // slot):
            shape, column = shapes[turn % len(shapes)], columns[rng.integers(len(columns))]
            # An analyser shows a fault only from one of its samples to another.
            period = periods[column]
            start = int(first + slot * (turn + rng.uniform(0.2, 0.6))) // period * period
            samples = int(slot * rng.uniform(0.1, 0.3)) // period
            stop = start + period * (1 if shape == "spike" else samples)
            faults.append(Fault(column, shape, start, stop, self.strength * rng.choice([-1, 1])))
        return faults
