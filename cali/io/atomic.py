"""Writing a file, or a set of files, whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cali.errors import InputError


@contextmanager
def atomic_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends without an error.

    Missing folders are made. A file that is replaced keeps its permissions.
    """
    target = Path(path)
    with _aside(target) as partial:
        with partial.open("wb") as file:
            yield file
        _complete(partial, target)
        partial.replace(target)


@contextmanager
def atomic_files(
    paths: Iterable[Path], remove: Iterable[Path] = ()
) -> Iterator[Mapping[Path, BinaryIO]]:
    """Like `atomic_file`, but either all take their places and `remove` are gone, or none.

    Raises
    ------
    InputError
        If a file cannot be replaced or removed, as on Windows while a spreadsheet has it open.
    """
    remove = list(remove)
    with ExitStack() as cleanup:
        partials = {path: cleanup.enter_context(_aside(path)) for path in paths}
        with ExitStack() as handles:
            yield _OnDemand(partials, handles)
        for path, partial in partials.items():
            partial.touch()
            _complete(partial, path)
        _swap({**dict.fromkeys(remove), **partials})
    for folder in sorted({path.parent for path in remove}, reverse=True):
        with suppress(OSError):  # it goes only if it is empty now
            folder.rmdir()


class _OnDemand(Mapping[Path, BinaryIO]):
    """A year of daily files is more than a process may have open at once."""

    def __init__(self, partials: dict[Path, Path], handles: ExitStack) -> None:
        self._partials, self._handles = partials, handles
        self._opened: dict[Path, BinaryIO] = {}

    def __getitem__(self, path: Path) -> BinaryIO:
        if path not in self._opened:
            self._opened[path] = self._handles.enter_context(self._partials[path].open("wb"))
        return self._opened[path]

    def __iter__(self) -> Iterator[Path]:
        return iter(self._partials)

    def __len__(self) -> int:
        return len(self._partials)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write bytes, or text as UTF-8."""
    with atomic_file(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def _aside(target: Path) -> Iterator[Path]:
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.parent / f".{uuid.uuid4().hex}.partial"
    try:
        yield partial
    finally:
        partial.unlink(missing_ok=True)


def _complete(partial: Path, target: Path) -> None:
    # Opened anew, since a writer may have closed the handle it was given.
    with partial.open("rb+") as file:
        os.fsync(file.fileno())
    if target.is_file():
        shutil.copymode(target, partial)


def _swap(successors: dict[Path, Path | None]) -> None:
    backups: dict[Path, Path | None] = {}
    try:
        for target, successor in successors.items():
            backup = target.with_name(f".{uuid.uuid4().hex}.{target.name}")
            backups[target] = backup if os.path.lexists(target) else None
            if backups[target]:
                _back_up(target, backup)
            if successor:
                successor.replace(target)
            else:
                target.unlink(missing_ok=True)
    except BaseException as error:  # Ctrl-C too
        left = "".join(_restore(path, backup) for path, backup in backups.items())
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"Cannot {'replace' if successor else 'remove'} {target}: {error.strerror or error}. "
            f"If it is open in another program, close it and run again.{left}"
        ) from error
    for old in filter(None, backups.values()):
        with suppress(OSError):  # the new files are in place, so the run has not failed
            old.unlink()


def _back_up(target: Path, backup: Path) -> None:
    """By a link, the name is never vacant. But Windows could not remove one to an open file."""
    if os.name == "posix":
        with suppress(OSError, NotImplementedError):  # a file system without links
            os.link(target, backup, follow_symlinks=False)
            return
    target.replace(backup)


def _restore(target: Path, backup: Path | None) -> str:
    """Returns a sentence on what could not be undone."""
    try:
        if backup is None:
            target.unlink(missing_ok=True)
        elif os.path.lexists(backup):
            if os.path.lexists(target) and os.path.samestat(target.lstat(), backup.lstat()):
                backup.unlink()
            else:
                backup.replace(target)
    except OSError:
        kept = f": the earlier one is {backup}" if backup else ", and is from this run"
        return f" {target} could not be put back as it was{kept}."
    return ""
