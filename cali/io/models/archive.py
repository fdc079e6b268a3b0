"""The container of a saved model: a zip of one JSON document and one run of doubles."""

from __future__ import annotations

import io
import json
import math
import zipfile
import zlib
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from cali.arrays import Floats
from cali.errors import InputError

FORMAT, VERSION = "cali-model", 6
DOCUMENT, NUMBERS = "model.json", "numbers.f64"
MAX_BYTES = {DOCUMENT: 128 * 2**20, NUMBERS: 1024 * 2**20}
DOUBLE = np.dtype("<f8")

Kind = TypeVar("Kind")


class Damaged(Exception):
    """The content breaks the format; the message says where."""


def require(condition: Any, fault: str) -> None:
    if not condition:
        raise Damaged(fault)


def pack_archive(content: dict[str, Any]) -> bytes:
    """Arrays anywhere in `content` move to the run of doubles. Equal content gives equal bytes."""
    numbers = io.BytesIO()

    def reference(array: Floats) -> dict[str, Any]:
        start = numbers.tell() // DOUBLE.itemsize
        numbers.write(np.asarray(array, DOUBLE).tobytes())
        return {"start": start, "shape": np.shape(array)}

    document = json.dumps({"format": FORMAT, "version": VERSION, **content}, default=reference)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, member in ((DOCUMENT, document.encode()), (NUMBERS, numbers.getvalue())):
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def open_archive(source: Path | io.BytesIO) -> Record:
    foreign = InputError(
        f"{source} is not a saved model. Give a file that model.save or `cali fit` wrote."
    )
    with source.open("rb") if isinstance(source, Path) else source as file:
        if file.read(2) != b"PK":
            raise foreign
        try:
            with zipfile.ZipFile(file) as archive:
                if DOCUMENT not in archive.namelist():
                    raise foreign
                document = json.loads(_member(archive, DOCUMENT))
                if not isinstance(document, dict) or document.get("format") != FORMAT:
                    raise foreign
                _check_version(document.get("version"), source)
                numbers = np.frombuffer(_member(archive, NUMBERS), DOUBLE)
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError) as error:
            raise Damaged("it is cut short or fails its checksum") from error
        except (KeyError, ValueError, RuntimeError, OverflowError) as error:
            raise Damaged("a part of it is missing or unreadable") from error
    return Record(document, "model", _Numbers(numbers))


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    require(
        entry.file_size <= MAX_BYTES[name],
        f"{name} unzips to more than the limit of {MAX_BYTES[name] >> 20} MB",
    )
    require(entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "unknown zip method")
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)  # bounded, even if the stated size is false


def _check_version(version: Any, source: object) -> None:
    require(type(version) is int and version >= 1, "it has no format version")
    if version > VERSION:
        raise InputError(
            f"{source} was saved by a newer release: it has format {version}, and this release "
            f"reads up to format {VERSION}. Run: pip install --upgrade cali-rca"
        )


class _Numbers:
    def __init__(self, values: Floats) -> None:
        self.values, self.unread = values, len(values)

    def take(self, start: int, shape: list[int]) -> Floats | None:
        size = math.prod(shape)
        self.unread -= size  # or many references to one long array could fill the memory
        if self.unread < 0 or not 0 <= start <= len(self.values) - size:
            return None
        return self.values[start : start + size].astype(np.float64).reshape(shape)


class Record:
    """A JSON object whose fields are checked as they are read."""

    def __init__(self, fields: Any, place: str, numbers: _Numbers) -> None:
        require(isinstance(fields, dict), f"{place} is not an object")
        self.fields, self._place, self._numbers = fields, place, numbers

    def check(self, condition: Any, key: str, fault: str) -> None:
        require(condition, f"{self._place}.{key} {fault}")

    def has(self, key: str) -> bool:
        self.check(key in self.fields, key, "is missing")
        return self.fields[key] is not None

    def get(self, key: str, kind: type[Kind]) -> Kind:
        self.check(self.has(key) and type(self.fields[key]) is kind, key, "has the wrong type")
        value: Kind = self.fields[key]
        return value

    def record(self, key: str) -> Record:
        return Record(self.get(key, dict), f"{self._place}.{key}", self._numbers)

    def records(self, key: str, count: int | None = None) -> list[Record]:
        items = self.get(key, list)
        self.check(count in (None, len(items)), key, f"has {len(items)} entries, not {count}")
        return [
            Record(item, f"{self._place}.{key}[{k}]", self._numbers) for k, item in enumerate(items)
        ]

    def number(self, key: str, low: float = -math.inf, high: float = math.inf) -> float:
        self.check(self.has(key) and type(self.fields[key]) in (int, float), key, "is no number")
        value = self.fields[key]
        self.check(low <= value <= high and abs(value) < 1.8e308, key, "is out of range")
        return float(value)

    def positive(self, key: str) -> float:
        return self.number(key, low=math.ulp(0.0))

    def positions(self, key: str, below: int) -> tuple[int, ...]:
        """Distinct whole numbers from 0 to `below`, exclusive."""
        items = self.get(key, list)
        valid = all(type(k) is int and 0 <= k < below for k in items)
        self.check(valid and len(set(items)) == len(items), key, "is out of range")
        return tuple(items)

    def array(self, key: str, *shape: int | None, least: int = 0) -> Floats:
        """Finite numbers, at least `least` of them; None in the shape allows any length."""
        reference = self.record(key)
        found = reference.get("shape", list)
        fits = len(found) == len(shape) and all(
            type(n) is int and n >= 0 and wanted in (None, n)
            for n, wanted in zip(found, shape, strict=True)
        )
        self.check(fits and math.prod(found) >= least, key, "has the wrong shape")
        values = self._numbers.take(reference.get("start", int), found)
        if values is None:
            raise Damaged(f"{self._place}.{key} lies outside {NUMBERS}")
        self.check(np.isfinite(values).all(), key, "is not finite")
        return values

    def ascending(self, key: str, length: int | None = None, least: int = 0) -> Floats:
        values = self.array(key, length, least=least)
        self.check((values[1:] >= values[:-1]).all(), key, "is not in ascending order")
        return values
