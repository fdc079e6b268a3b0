"""Finding the files that a log was rotated to."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_ADDED = re.compile(r"(?i)(?:[\W_\dTZ]|old|bak|backup|prev|previous|rotated|copy|gz)*")
MOST_NUMBERED = 1000  # a larger number in a name is a date


def renamed(log: Path, inode: int) -> Iterator[Path]:
    for path in _neighbours(log):
        with suppress(OSError):
            if inode and path.stat().st_ino == inode:
                yield path


def copies(log: Path) -> list[Path]:
    """The files named as the log but for a number, a date or a word such as "old"; newest first."""
    found = [
        path
        for path in _neighbours(log)
        if path.name.startswith(log.stem)
        and _ADDED.fullmatch(path.name.removeprefix(log.stem).replace(log.suffix, "", 1))
    ]
    return sorted(found, key=_age, reverse=True)


def rotated_after(log: Path, old: Path) -> Path | None:
    """The next of the files that are named as `old` is, if the log was rotated more than once."""
    alike = [path for path in copies(log) if _pattern(path) == _pattern(old)]
    later = alike[: alike.index(old)] if old in alike else []
    return later[-1] if later else None


def _neighbours(log: Path) -> list[Path]:
    try:
        return [path for path in log.parent.iterdir() if path.name != log.name and path.is_file()]
    except OSError:
        return []


def _pattern(path: Path) -> str:
    return re.sub(r"\d+", "0", path.name.removesuffix(".gz"))


def _age(path: Path) -> tuple[int, list[int]]:
    """Larger for newer files. Where the clock does not tell, log.1 is newer than log.2."""
    numbers = [int(it) for it in re.findall(r"\d+", path.name)]
    if max(numbers, default=0) < MOST_NUMBERED:
        numbers = [-it for it in numbers]
    try:
        return path.stat().st_mtime_ns, numbers
    except OSError:
        return 0, numbers
