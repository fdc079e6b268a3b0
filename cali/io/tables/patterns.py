"""From the names and patterns that a user gives to the files that they mean."""

import glob
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from cali.errors import InputError
from cali.results.wording import counted


def expand(given: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """Each file once, in the order of the names. A name that exists is never a pattern."""
    files: dict[str, Path] = {}
    for path in map(Path, given):
        is_pattern = re.search(r"[*?]|\[.+\]", str(path)) and not os.path.lexists(path)
        for found in _matches(path) if is_pattern else [path]:
            files.setdefault(os.path.realpath(found), found)
    return sorted(files.values(), key=lambda path: natural_order(str(path)))


def natural_order(name: str) -> list[tuple[str, int]]:
    """A key by which day9 comes before day10."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", name)]


def in_words(files: Sequence[str | Path]) -> str:
    return str(files[0]) + f" and {counted(len(files) - 1, 'other file')}" * (len(files) > 1)


def _matches(pattern: Path) -> list[Path]:
    folder = next(parent for parent in pattern.parents if parent.is_dir())
    names = glob.glob(  # noqa: PTH207  (unlike Path.glob, it leaves hidden files out)
        str(pattern.relative_to(folder)), root_dir=folder, recursive=True
    )
    # ~$ starts the lock file that Excel keeps beside an open workbook.
    found = [it for name in names if (it := folder / name).is_file() and it.name[:2] != "~$"]
    if not found:
        raise InputError(f"There is no file that matches {pattern}.")
    return found
