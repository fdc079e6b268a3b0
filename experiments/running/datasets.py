"""Making a data set once for all the methods that follow each other on it."""

from data_gen.dataset import LabelledDataset
from experiments.planning.identity import describe, digest
from experiments.planning.sources import DataSource


class RecentDatasets:
    """The last few that were asked for. They are shared, so a method is handed only copies."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._kept: dict[str, LabelledDataset] = {}

    def get(self, source: DataSource, seed: int) -> LabelledDataset:
        key = digest([describe(source), seed])  # a source need not be hashable
        dataset = self._kept.pop(key) if key in self._kept else source.generate(seed)
        self._kept[key] = dataset
        if len(self._kept) > self._size:
            del self._kept[next(iter(self._kept))]
        return dataset
