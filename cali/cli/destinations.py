"""Checking, before the slow work, that the results can be written and will harm no input."""

import sys
import uuid
from collections.abc import Iterable
from pathlib import Path

from cali.errors import InputError

NOT_IN_WINDOWS_NAMES = '<>:"|?*'


def is_same_file(path: Path, other: Path | None) -> bool:
    return (ours := identity(path)) is not None and ours == identity(other)


def identity(path: Path | None) -> tuple[int, int] | None:
    """The same for all names of a file, also through symbolic and hard links."""
    try:
        status = None if path is None else path.stat()
    except (OSError, ValueError):
        return None
    return None if status is None else (status.st_dev, status.st_ino)


def check_destination(path: Path, inputs: Iterable[Path | None] = ()) -> None:
    for source in inputs:
        # Resolved, since `new/../data.csv` names the input only once `new` has been made.
        if is_same_file(path, source) or is_same_file(_resolved(path), source):
            raise InputError(f"Writing {path} would replace the input {source}. Change --out.")
    names = "".join(path.parts[1:] if path.anchor else path.parts)
    if sys.platform == "win32" and (refused := [c for c in NOT_IN_WINDOWS_NAMES if c in names]):
        raise InputError(f"Cannot write {path}: no name may hold {refused[0]}. Change --out.")
    try:
        if path.exists() and not path.is_file():
            kind = "a folder" if path.is_dir() else "not an ordinary file"
            raise InputError(f"Cannot write {path}: it is {kind}. Change --out.")
        folder = next(parent for parent in path.absolute().parents if _is_there(parent))
        if not folder.is_dir():
            raise InputError(f"Cannot write {path}: {folder} is not a folder. Change --out.")
        _probe(folder)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot write {path}: {reason}. Change --out.") from error


def _probe(folder: Path) -> None:
    """On Windows, `tempfile` takes a refusal for a name in use, and tries billions of others."""
    probe = folder / f".{uuid.uuid4().hex}.partial"
    probe.touch(exist_ok=False)
    probe.unlink()


def _is_there(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _resolved(path: Path) -> Path:
    try:
        return path.resolve()
    except (OSError, RuntimeError):  # a loop of links
        return path
