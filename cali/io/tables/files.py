"""Opening a table's file, and telling its format by its first bytes."""

import gzip
import io
import os
import zlib
from collections.abc import Sequence
from contextlib import ExitStack
from typing import BinaryIO, cast

from cali.errors import InputError, suggestion
from cali.io.tables.cells import Cells
from cali.io.tables.delimited import read_delimited
from cali.io.tables.excel import read_excel
from cali.io.tables.options import ReadOptions
from cali.io.tables.parquet import read_parquet
from cali.io.tables.patterns import expand

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def read_cells(paths: Paths, options: ReadOptions) -> Cells:
    path, *others = expand([paths] if isinstance(paths, str | os.PathLike) else paths)
    if others:
        raise InputError("Give one file.")
    try:
        with ExitStack() as stack:
            file: BinaryIO = stack.enter_context(path.open("rb"))
            if not file.seekable():  # a pipe
                file = io.BytesIO(file.read())
            if _start(file).startswith(b"\x1f\x8b"):
                file = cast(BinaryIO, stack.enter_context(gzip.open(file)))
            return _read(file, options)
    except FileNotFoundError as error:
        nearby = (other.name for other in path.parent.glob("*"))
        raise InputError(f"There is no file {path}.{suggestion(path.name, nearby)}") from error
    except IsADirectoryError as error:
        raise InputError(f"{path} is a folder. Name the table's file.") from error
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {path}: {reason}.") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _start(file: BinaryIO) -> bytes:
    start = file.read(64)
    file.seek(0)
    return start


def _read(file: BinaryIO, options: ReadOptions) -> Cells:
    start = _start(file)
    if start.startswith(b"PK\x03\x04"):
        return read_excel(file, options)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "The file is an old Excel workbook (.xls) or has a password, and cannot be read. "
            "Save it as .xlsx without a password, or as CSV."
        )
    if options.sheet is not None:
        raise InputError("--sheet is for Excel workbooks, and this file is not one.")
    if start.startswith(b"PAR1\x15"):
        return read_parquet(file, options)
    if start.lstrip().lower().startswith((b"%pdf", b"<!doctype", b"<html", b"<?xml", b'{"', b"[{")):
        raise InputError("The file is PDF, HTML, XML or JSON. Save the table as CSV or .xlsx.")
    return read_delimited(file, options)
