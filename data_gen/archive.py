"""Finding, downloading and reading the files of a real data set."""

import os
import zipfile
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import pandas as pd

from cali import InputError
from cali.runtime.extras import require

DATA_DIR_VARIABLE = "CALI_DATA_DIR"


def cache_dir() -> Path:
    """Where downloads are kept."""
    return Path(require("pooch", extra="bench").os_cache("cali-rca"))


@dataclass(frozen=True)
class PublishedFile:
    """A file with a known address and checksum.

    With `CALI_DATA_DIR` set, its subfolder `folder` holds the file, and the network is never used.
    Otherwise the file is downloaded once, into the user's cache.
    """

    folder: str
    url: str
    md5: str

    @property
    def file_name(self) -> str:
        return PurePosixPath(self.url).name

    def path(self) -> Path:
        """Where the file is, once its checksum has been found right."""
        folder = self._local_folder()
        return self._download() if folder is None else self._verified(folder / self.file_name)

    def _local_folder(self) -> Path | None:
        data_dir = os.environ.get(DATA_DIR_VARIABLE)
        return Path(data_dir).expanduser() / self.folder if data_dir else None

    def _verified(self, path: Path) -> Path:
        if not path.is_file():
            raise InputError(
                f"{DATA_DIR_VARIABLE} is set, but {path} is missing. Fetch {self.url} "
                f"(md5 {self.md5}) and put it there, or unset {DATA_DIR_VARIABLE} to download it."
            )
        if require("pooch", extra="bench").file_hash(str(path), alg="md5") != self.md5:
            raise InputError(
                f"{path} does not have the md5 checksum {self.md5}. Fetch it again from {self.url}."
            )
        return path

    def _download(self) -> Path:
        pooch = require("pooch", extra="bench")
        folder = cache_dir() / self.folder
        try:
            return Path(pooch.retrieve(self.url, f"md5:{self.md5}", self.file_name, folder))
        except (OSError, ValueError) as error:  # the network's and the checksum's, in that order
            raise InputError(
                f"Could not download {self.url} (md5 {self.md5}). Fetch it by other means and put "
                f"it in {folder}, or in DIR/{self.folder} with {DATA_DIR_VARIABLE}=DIR. "
                f"The cause: {error}"
            ) from error


@dataclass(frozen=True)
class Archive(PublishedFile):
    """A published zip file of CSV tables. `CALI_DATA_DIR` may hold the tables in its place."""

    def read(self, names: Collection[str]) -> dict[str, pd.DataFrame]:
        """Read the tables `<name>.csv`, wherever in the archive they are."""
        if (folder := self._local_folder()) is not None:
            unpacked = {name: folder / f"{name}.csv" for name in names}
            if all(path.is_file() for path in unpacked.values()):
                return {name: _read_table(path) for name, path in unpacked.items()}
        return _read_members(self.path(), names)


def _read_table(path: Path) -> pd.DataFrame:
    try:
        return pd.read_csv(path)
    except ValueError as error:
        raise InputError(f"{path} is not a CSV table ({error}). Fetch it again.") from error


def _read_members(path: Path, names: Collection[str]) -> dict[str, pd.DataFrame]:
    tables = {}
    with zipfile.ZipFile(path) as archive:
        members = {PurePosixPath(member).name: member for member in archive.namelist()}
        for name in names:
            if f"{name}.csv" not in members:
                raise InputError(f"{path} holds no table {name}.csv.")
            with archive.open(members[f"{name}.csv"]) as file:
                tables[name] = pd.read_csv(file)
    return tables
