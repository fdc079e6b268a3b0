"""Results on disk, one file a key, shared by workers, runs and experiments."""

import gzip
import pickle
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock

from cali.io.atomic import write_atomically


@dataclass(frozen=True)
class Record:
    """A step's result, and the time of each step behind it, its own included, by key."""

    result: Any
    seconds_by_step: Mapping[str, float]

    @property
    def seconds(self) -> float:
        return sum(self.seconds_by_step.values())


@dataclass(frozen=True)
class Store:
    folder: Path

    def load(self, key: str) -> Record | None:
        """The stored record, or None if it is absent or damaged."""
        try:
            return pickle.loads(gzip.decompress(self._path(key).read_bytes()))
        except (FileNotFoundError, EOFError, gzip.BadGzipFile, zlib.error):
            return None

    def load_or_compute(self, key: str, compute: Callable[[], Record]) -> Record:
        """Compute at most once: a second process waits for the first, unless that one dies."""
        path = self._path(key)
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            record = self.load(key)
            if record is None:
                record = compute()
                write_atomically(path, gzip.compress(pickle.dumps(record), compresslevel=1))
        return record

    def _path(self, key: str) -> Path:
        return self.folder / key[:2] / f"{key}.gz"
