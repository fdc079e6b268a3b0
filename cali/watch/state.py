"""The file in which a watch keeps its place."""

from __future__ import annotations

import json
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cali.errors import InputError
from cali.io.atomic import write_atomically

STATE_FORMAT = 1
_OPENING = b'{"cali": "watch"'


class StateFile:
    """JSON, with the events that are decided but may not have been printed.

    They are saved before the first is printed, and struck out one by one after. So a kill loses
    none, and repeats at most one.
    """

    def __init__(self, path: Path) -> None:
        self.name, self._path, self._watch = str(path), path.resolve(), "null"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system lifts the lock when the process ends, however it does."""
        self._check_is_state()
        self._path.parent.mkdir(parents=True, exist_ok=True)
        # Beside the state, which is replaced at every save. Removing it would let two in.
        with self._path.with_name(f".{self._path.name}.lock").open("ab") as file:
            try:
                _lock(file.fileno())
            except (BlockingIOError, PermissionError) as error:
                raise InputError(
                    f"Another 'cali watch' is using {self.name}. Let it end, or give each its own "
                    "--state."
                ) from error
            yield

    def load(self) -> tuple[dict[str, Any] | None, list[dict[str, Any]]]:
        """What the watch knew, or None at its first start; and the events still to print."""
        if not self._path.exists() or not (content := self._path.read_bytes()):
            return None, []
        try:
            saved = json.loads(content)
            if saved["format"] != STATE_FORMAT:
                raise InputError(
                    f"{self.name} has format {saved['format']!r}, and this release reads format "
                    f"{STATE_FORMAT}. Use the release that wrote it, or remove it to start anew."
                )
            self._watch = _text(saved["watch"])
            if saved["checksum"] != _checksum(self._watch, _text(saved["unsent"])):
                raise ValueError("The checksum differs.")
        except InputError:
            raise
        except (KeyError, ValueError, RecursionError) as error:
            raise InputError(
                f"{self.name} is damaged. Remove it to read the log from its start: past episodes "
                "are then reported again."
            ) from error
        return saved["watch"], saved["unsent"]

    def save(self, unsent: list[dict[str, Any]], watch: dict[str, Any] | None = None) -> None:
        """Without `watch`, only the events have changed."""
        if watch is not None:
            self._watch = _text(watch)
        events = _text(unsent)
        rest = (
            f', "format": {STATE_FORMAT}, "checksum": {_checksum(self._watch, events)}, '
            f'"unsent": {events}, "watch": {self._watch}}}\n'
        )
        write_atomically(self._path, _OPENING + rest.encode())

    def _check_is_state(self) -> None:
        if self._path.exists():
            with self._path.open("rb") as file:
                start = b"".join(file.read(64).split())
            if not b"".join(_OPENING.split()).startswith(start[: len(_OPENING) - 1]):
                raise InputError(
                    f"{self.name} is no state of 'cali watch', or is damaged, and is left as it "
                    "is. Change --state, or remove the file."
                )


def _text(content: Any) -> str:
    return json.dumps(content, allow_nan=False)


def _checksum(*texts: str) -> int:
    return zlib.crc32("".join(texts).encode())


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
