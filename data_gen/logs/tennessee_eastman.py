"""The Tennessee Eastman process (Downs and Vogel, 1993), as run by Chiang, Russell and Braatz."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from cali import InputError
from data_gen.dataset import LabelledDataset
from data_gen.logs.faults import Fault
from data_gen.logs.labelling import joined, labelled_log
from data_gen.logs.published import HALVES, fetch, in_half
from data_gen.settings import check_choice

MEASURED = tuple(f"XMEAS_{number}" for number in range(1, 42))
MANIPULATED = tuple(f"XMV_{number}" for number in range(1, 12))
FAULTS = tuple(range(1, 22))
ONSET = 160
CONTINUOUS = 22  # the other measurements are analysers
PLANTED_SHAPES = ("offset", "drift", "frozen", "noise")
PLANTED_ROWS = 100
PLANTED_SIZE = 3.0


@dataclass(frozen=True)
class TennesseeEastman:
    """Runs of 960 rows, with d00 as their reference and the manipulated variables trusted.

    Parameters
    ----------
    runs : {"faults", "healthy", "planted"}
        The process faults; d00_te; or copies of d00_te, each with one sensor fault of 100 rows, for
        each shape in each of XMEAS 1 to 22. The seed places those.
    half : {"all", "tuning", "held_out"}
        Odd faults and odd planted columns are for tuning. The one healthy run is in every half.
    faults : tuple of int
        The process faults to take.
    """

    runs: str = "faults"
    half: str = "all"
    faults: tuple[int, ...] = FAULTS

    def __post_init__(self) -> None:
        check_choice("runs", self.runs, ("faults", "healthy", "planted"))
        check_choice("half", self.half, HALVES)
        for fault in self.faults:
            check_choice("faults", fault, FAULTS)
        if not self._numbers():
            raise InputError(f"faults lists none of the half {self.half!r}.")

    def check(self) -> None:
        for name in ("d00", *(f"d{number:02d}_te" for number in self._numbers())):
            fetch(f"tep/{name}.dat")

    def generate(self, seed: int) -> LabelledDataset:
        reference = _read("d00")
        if self.runs == "planted":
            return joined(list(self._planted(reference, seed)))
        logs = []
        for number in self._numbers():
            frame = _read(f"d{number:02d}_te")
            logs.append(
                labelled_log(
                    frame,
                    faulty_rows=(np.arange(len(frame)) >= ONSET) & (number > 0),
                    reference=reference,
                    trusted=MANIPULATED,
                    healthy=True,
                    held_out=number > 0 and number % 2 == 0,
                )
            )
        return joined(logs)

    def _numbers(self) -> list[int]:
        if self.runs != "faults":
            return [0]
        return [number for number in self.faults if in_half(self.half, held_out=number % 2 == 0)]

    def _planted(self, reference: pd.DataFrame, seed: int) -> Iterator[LabelledDataset]:
        true = _read("d00_te")
        for place, shape in product(range(CONTINUOUS), PLANTED_SHAPES):
            column, held_out = MEASURED[place], place % 2 == 1
            if not in_half(self.half, held_out=held_out):
                continue
            # Its own stream, so that a half holds the same faults as the whole.
            rng = np.random.default_rng([seed, place, PLANTED_SHAPES.index(shape)])
            start = int(rng.integers(PLANTED_ROWS, len(true) - 2 * PLANTED_ROWS))
            size = PLANTED_SIZE * rng.choice([-1, 1])
            fault = Fault(column, shape, start, start + PLANTED_ROWS, size)
            frame, wrong = true.copy(), np.zeros(true.shape, dtype=bool)
            shown = fault.misread(true[column].to_numpy(), reference[column].std(), rng)
            frame.iloc[fault.rows, place], wrong[fault.rows, place] = shown, True
            yield labelled_log(
                frame,
                measurement=wrong,
                true_values=true,
                reference=reference,
                trusted=MANIPULATED,
                healthy=True,
                held_out=held_out,
            )


def _read(name: str) -> pd.DataFrame:
    values = np.loadtxt(fetch(f"tep/{name}.dat"))
    # The reference alone is stored with a line for each variable.
    return pd.DataFrame(values.T if name == "d00" else values, columns=[*MEASURED, *MANIPULATED])
