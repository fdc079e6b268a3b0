"""Files of compiled code. One that is empty, damaged or from other source counts as absent."""

from __future__ import annotations

import hashlib
import os
import sys
import uuid
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
PREBUILT = PACKAGE / "runtime" / "prebuilt"
_UNRELATED = ("aliases", "extras", "pipelines", "progress", "services", "threads")


@cache
def source_digest() -> str:
    """Of all the source that ends up in a kernel."""
    compiling = [file for file in PACKAGE.glob("runtime/*.py") if file.stem not in _UNRELATED]
    files = [*compiling, *PACKAGE.glob("*/kernels/*.py")]
    return short_hash(b"".join(file.read_bytes() for file in sorted(files)))


def is_set(variable: str) -> bool:
    return os.environ.get(variable, "0") not in ("", "0")


def checks_bounds() -> bool:
    """Whether kernels are compiled to raise an IndexError where they would overrun an array."""
    return is_set("CALI_CHECK_BOUNDS")


def build_key() -> str:
    return source_digest() + "_bounds" * checks_bounds()


def short_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def cache_folders() -> list[Path]:
    """`NUMBA_CACHE_DIR` if it is set; else beside the package, and then the user's own."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "cali-rca")]
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (`Path.home` raises if there is none)
    users = {"win32": os.environ.get("LOCALAPPDATA"), "darwin": home / "Library" / "Caches"}
    user = users.get(sys.platform, os.environ.get("XDG_CACHE_HOME")) or home / ".cache"
    folders = [PACKAGE / "runtime" / "__pycache__", Path(user, "cali-rca", "kernels")]
    return [folder for folder in folders if folder.is_absolute()]


def read(name: str, folders: list[Path]) -> bytes | None:
    for folder in folders:
        with suppress(OSError, zlib.error):
            return zlib.decompress((folder / name).read_bytes())  # which verifies a checksum
    return None


def write(name: str, content: bytes, folders: list[Path]) -> bool:
    """To the first folder that takes it, whole or not at all."""
    for folder in folders:
        partial = folder / f".{uuid.uuid4().hex}.partial"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            try:
                partial.write_bytes(zlib.compress(content))
                partial.replace(folder / name)
            finally:
                partial.unlink(missing_ok=True)
            return True
    return False
