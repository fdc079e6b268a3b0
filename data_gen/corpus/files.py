"""Where the corpus comes from, and the half of it on which nothing is tuned."""

import hashlib
from collections import Counter
from dataclasses import dataclass
from functools import cache

import pandas as pd

from data_gen.archive import PublishedFile
from data_gen.corpus.checksums import CORPUS, DIRTY
from data_gen.tables import GITHUB

RDATASETS = f"{GITHUB}/vincentarelbundock/Rdatasets/1dcc2bf5f955cc1224a3e1307256e1fe86b68dae/csv"
CHECKSUMS = CORPUS | DIRTY


@dataclass(frozen=True)
class _CorpusFile(PublishedFile):
    """Two packages may give a table the same name, so a local copy bears both."""

    @property
    def file_name(self) -> str:
        return ".".join(self.url.split("/")[-2:])


def file_of(table: str) -> PublishedFile:
    url = f"{RDATASETS}/{table.replace('.', '/', 1)}.csv"
    if table in DIRTY:
        return PublishedFile("dirty", url, DIRTY[table])
    return _CorpusFile("corpus", url, CORPUS[table])


def read(table: str) -> pd.DataFrame:
    return pd.read_csv(file_of(table).path()).drop(columns="rownames")


def is_held_out(table: str) -> bool:
    return _package(table) in _held_out_packages()


def _package(table: str) -> str:
    return table.partition(".")[0]


@cache
def _held_out_packages() -> frozenset[str]:
    """Tables of one package resemble each other, so whole packages go to the smaller half."""
    sizes = Counter(map(_package, CORPUS))
    halves: tuple[list[str], list[str]] = [], []
    for package in sorted(sizes, key=lambda name: hashlib.sha256(name.encode()).digest()):
        min(halves, key=lambda half: sum(sizes[name] for name in half)).append(package)
    return frozenset(halves[1])
