"""Finding the tables in a zip archive."""

import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from cali.errors import InputError, name_list
from cali.io.tables.patterns import natural_order

_LITTER = re.compile(r"(?i)(^|[/\\])(__MACOSX[/\\]|\.[^./\\]|~\$|Thumbs\.db$|desktop\.ini$)")
_PAPERS = re.compile(
    r"(?i)(^|[/\\])(read_?me|licen[cs]e|manifest|meta_?data|changelog)(\.\w+)?$"
    r"|\.(md|pdf|html?|xml|docx?|png|jpe?g|ya?ml|ini|dot)$"
)
_SURELY_TABLE = re.compile(r"(?i)\.(csv|tsv|dat|jsonl|ndjson|xls[xm]|parquet|zip)(\.gz)?$")
_OF_SPREADSHEETS = {"[content_types].xml", "mimetype", "xl/workbook.xml", "_rels/.rels"}


@contextmanager
def opened_zip(file: BinaryIO) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(file) as archive:
            yield archive
    except NotImplementedError as error:
        raise InputError(
            f"The zip archive is packed in a way that cannot be read ({error}). Unpack it first."
        ) from error
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError) as error:
        raise InputError(
            f"The zip archive or Excel file is damaged or incomplete: {error}. Get it anew."
        ) from error


def is_spreadsheet(archive: zipfile.ZipFile) -> bool:
    return any(name.lower() in _OF_SPREADSHEETS for name in archive.namelist())


def table_members(archive: zipfile.ZipFile, notes: list[str]) -> dict[int, zipfile.ZipInfo]:
    """By their place in the archive, in the order of their names."""
    members = {k: it for k, it in enumerate(archive.infolist()) if not it.is_dir()}
    if any(member.flag_bits & 1 for member in members.values()):
        raise InputError("The zip archive is encrypted. Unpack it with its password first.")
    names = {k: it.filename for k, it in members.items() if not _LITTER.search(it.filename)}
    if not names:
        raise InputError("The zip archive is empty: it holds no file.")
    possible = [k for k, name in names.items() if not _PAPERS.search(name)]
    chosen = {k for k in possible if _SURELY_TABLE.search(names[k])} or set(possible)
    others = [name for k, name in names.items() if k not in chosen]
    if not chosen:
        raise InputError(f"The zip archive holds no table, only {name_list(others)}.")
    if others:
        notes.append(f"Not read, as their names are not those of tables: {name_list(others)}.")
    for k in members.keys() - chosen:  # they are copied later, when damage would cost the run
        with archive.open(members[k]) as member:
            while member.read(1 << 20):
                pass
    return {k: members[k] for k in sorted(chosen, key=lambda k: natural_order(names[k]))}
