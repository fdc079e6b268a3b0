"""Telling an earlier run's files from a user's own, where the format has no room for a mark."""

import hashlib
import json
from pathlib import Path

from cali.io.tables.own_shape import STEM

LEDGER = ".cali-written.json"  # each file's digest, by its path within the folder of results


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def unchanged_files(out: Path) -> dict[str, str]:
    """The ledger's entries whose files are still as they were written."""
    try:
        entries = dict(json.loads((out / LEDGER).read_bytes()))
        return {
            name: written
            for name, written in entries.items()
            if name.startswith(STEM) and ".." not in Path(name).parts and (out / name).is_file()
            if digest(out / name) == written
        }
    except (OSError, ValueError, TypeError, AttributeError):
        return {}
