"""Four machines of the Server Machine Dataset (Su et al., 2019; labels also Li et al., 2021)."""

import pickletools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_gen.dataset import LabelledDataset
from data_gen.logs.labelling import joined, labelled_log
from data_gen.logs.published import fetch, names_in
from data_gen.settings import check_choice

MACHINES = ("1-6", "2-1", "2-7", "3-4")
METRICS = [f"metric_{number:02d}" for number in range(1, 39)]
ROWS_BEFORE = 200


@dataclass(frozen=True)
class Servers:
    """Each machine's `train` part is the reference.

    Parameters
    ----------
    logs : {"whole", "incidents", "healthy"}
        The `test` parts; each incident with the 200 rows before it, and its metrics labelled; or
        the last quarter of `train`, with the rest as its reference.
    """

    logs: str = "whole"

    def __post_init__(self) -> None:
        check_choice("logs", self.logs, ("whole", "incidents", "healthy"))

    def check(self) -> None:
        for name in names_in("smd"):
            fetch(name)

    def generate(self, seed: int) -> LabelledDataset:
        return joined([log for machine in MACHINES for log in self._logs(machine)])

    def _logs(self, machine: str) -> Iterator[LabelledDataset]:
        train, test = (
            pd.DataFrame(_array(machine, part).reshape(-1, len(METRICS)), columns=METRICS)
            for part in ("train", "test")
        )
        if self.logs == "healthy":
            end = 3 * len(train) // 4
            yield labelled_log(train[end:], reference=train[:end], healthy=True)
        elif self.logs == "whole":
            faulty = _array(machine, "test_label") > 0
            yield labelled_log(test, faulty_rows=faulty, reference=train, healthy=True)
        else:
            for start, stop, metrics in _incidents(machine):
                first = max(start - ROWS_BEFORE, 0)
                cells = np.zeros((stop - first, len(METRICS)), dtype=bool)
                cells[start - first :, metrics] = True
                yield labelled_log(
                    test[first:stop], mechanistic=cells, reference=train, healthy=True
                )


def _array(machine: str, part: str) -> NDArray[np.float64]:
    """The file is a pickle, which is never run: its longest string of bytes is the array."""
    pickled = fetch(f"smd/processed/machine-{machine}_{part}.pkl").read_bytes()
    strings = (value for _, value, _ in pickletools.genops(pickled) if isinstance(value, bytes))
    return np.frombuffer(max(strings, key=len), "<f4").astype(float)


def _incidents(machine: str) -> Iterator[tuple[int, int, list[int]]]:
    text = fetch(f"smd/interpretation_label/machine-{machine}.txt").read_text(encoding="utf-8")
    for line in text.split():
        rows, _, metrics = line.partition(":")
        start, stop = map(int, rows.split("-"))
        yield start, stop, [int(number) - 1 for number in metrics.split(",")]
