"""SKAB (Katser and Kozitsin, 2020): 34 runs of a real pump rig, with their faulty rows labelled."""

from dataclasses import dataclass

import pandas as pd

from data_gen.dataset import LabelledDataset
from data_gen.logs.labelling import joined, labelled_log
from data_gen.logs.published import HALVES, fetch, in_half, names_in
from data_gen.settings import check_choice

REFERENCE_ROWS = 400


@dataclass(frozen=True)
class Skab:
    """Each run after its first 400 rows, which are its reference.

    Parameters
    ----------
    half : {"all", "tuning", "held_out"}
        With the paths sorted as text, the first, third and so on are for tuning.
    """

    half: str = "all"

    def __post_init__(self) -> None:
        check_choice("half", self.half, HALVES)

    def check(self) -> None:
        for name in self._files():
            fetch(name)

    def generate(self, seed: int) -> LabelledDataset:
        return joined([_run(name, held_out) for name, held_out in self._files().items()])

    def _files(self) -> dict[str, bool]:
        held = {name: place % 2 == 1 for place, name in enumerate(names_in("skab"))}
        return {name: out for name, out in held.items() if in_half(self.half, held_out=out)}


def _run(name: str, held_out: bool) -> LabelledDataset:
    table = pd.read_csv(fetch(name), sep=";", index_col="datetime", parse_dates=True)
    readings = table.drop(columns=["anomaly", "changepoint"])
    reference, rest = readings.iloc[:REFERENCE_ROWS], readings.iloc[REFERENCE_ROWS:]
    return labelled_log(
        rest,
        faulty_rows=table.anomaly.to_numpy(dtype=bool)[REFERENCE_ROWS:],
        times=rest.index,
        reference=reference.reset_index(drop=True),
        reference_times=reference.index,
        held_out=held_out,
        healthy=True,
    )
