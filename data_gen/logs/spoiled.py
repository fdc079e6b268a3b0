"""Sensor faults planted in the held-out healthy rows of a real log."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from data_gen.dataset import LabelledDataset
from data_gen.logs.air_handlers import AirHandlers
from data_gen.logs.faults import Fault
from data_gen.logs.labelling import joined, separate
from data_gen.logs.servers import Servers
from data_gen.logs.skab import Skab
from data_gen.logs.tennessee_eastman import TennesseeEastman
from data_gen.settings import check_choice, check_count

SOURCES: dict[str, AirHandlers | Servers | Skab | TennesseeEastman] = {
    "air_handlers": AirHandlers("healthy"),
    "servers": Servers("healthy"),
    "skab": Skab(),
    "tennessee_eastman": TennesseeEastman("healthy"),
}
SIZES = {"offset": 3.0, "drift": 6.0, "frozen": 0.0, "noise": 3.0}  # standard deviations
ROWS_PER_FAULT = 300
LEAST_CHANGING = 0.5  # of a column's rows, in the stretch that is spoiled


@dataclass(frozen=True)
class SpoiledLog:
    """One fault in every 300 rows, or in a shorter log, in a column that varies there.

    A log is cut before its first labelled row. The shapes take turns.

    Parameters
    ----------
    source : {"air_handlers", "servers", "skab", "tennessee_eastman"}
    length : int
        Of each fault, in rows.
    """

    source: str = "servers"
    length: int = 60

    def __post_init__(self) -> None:
        check_choice("source", self.source, list(SOURCES))
        check_count("length", self.length, 1)

    def check(self) -> None:
        SOURCES[self.source].check()

    def generate(self, seed: int) -> LabelledDataset:
        rng = np.random.default_rng(seed)
        shapes = cycle(rng.permutation(list(SIZES)).tolist())
        logs = (_healthy_start(log) for log in separate(SOURCES[self.source].generate(seed)))
        return joined(
            [self._spoiled(it, shapes, rng) for it in logs if len(it.frame) > self.length]
        )

    def _spoiled(
        self, log: LabelledDataset, shapes: Iterator[str], rng: np.random.Generator
    ) -> LabelledDataset:
        (recording,), true = log.recordings, log.frame
        frame, wrong = true.copy(), np.zeros(true.shape, dtype=bool)
        assert recording.reference is not None
        spreads, slot = recording.reference.std(), min(ROWS_PER_FAULT, len(true))
        for first in range(0, len(true) - slot + 1, slot):
            start = first + int((slot - self.length) * rng.uniform(0.3, 0.7))
            moves = true[start - 30 if start > 30 else 0 : start + self.length].diff().abs() > 0
            varying = (moves.mean() > LEAST_CHANGING) & (spreads.reindex(true.columns) > 0)
            if names := [name for name in true.columns[varying] if name not in recording.trusted]:
                name, shape = names[rng.integers(len(names))], next(shapes)
                fault = Fault(
                    name, shape, start, start + self.length, SIZES[shape] * rng.choice([-1, 1])
                )
                j = true.columns.get_loc(name)
                frame.iloc[fault.rows, j] = fault.misread(true[name].to_numpy(), spreads[name], rng)
                wrong[fault.rows, j] = frame.iloc[fault.rows, j].ne(true.iloc[fault.rows, j]).any()
        return replace(log, frame=frame, measurement=wrong, true_values=true)


def _healthy_start(log: LabelledDataset) -> LabelledDataset:
    (whole,), n_rows = log.recordings, int(np.append(log.anomalous_rows, True).argmax())
    recording = replace(
        whole, n_rows=n_rows, times=None if whole.times is None else whole.times[:n_rows]
    )
    return replace(log.rows(slice(n_rows)), recordings=(recording,), faulty_rows=None)
