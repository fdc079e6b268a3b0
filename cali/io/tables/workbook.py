"""The parts of an .xlsx file, found as the format prescribes: by their relationships."""

import codecs
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring, iterparse

from cali.errors import InputError

MAX_WORKBOOK_BYTES = 2 << 30
XML_BLOCK_CHARACTERS = 1 << 20
CONTENT_TYPES = "[Content_Types].xml"
PREFIX = r"(?:[\w.-]+:)?"  # some programs write <x:row>

_THROUGH_LAST_ROW = re.compile(rf".*</{PREFIX}row>", re.DOTALL)


@dataclass(frozen=True)
class Tab:
    title: str
    part: str
    visible: bool


class Workbook:
    """openpyxl is not used for this, as it looks for some parts only under their usual names.

    Attributes
    ----------
    main : str
        The part that lists the sheets.
    styles : str or None
        The part with the cells' formats.
    tabs : list of Tab
        The sheets that hold cells, in their order.
    """

    def __init__(self, content: bytes) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        self._members = {unquote(name).lower(): name for name in self.archive.namelist()}
        if sum(member.file_size for member in self.archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise InputError("The workbook unpacks to more than 2 GB. Save the sheet as CSV.")
        self.main, self.content_type = self._find_main()
        self._root = self.parse(self.main)
        self.styles = self._part_of_kind("styles")
        sheets = self._related(self.main, "worksheet")
        self.tabs = [
            Tab(sheet.get("name", ""), sheets[key], sheet.get("state", "visible") == "visible")
            for sheet in self._root.iterfind("{*}sheets/{*}sheet")
            for attribute, key in sheet.items()
            if attribute.endswith("}id") and key in sheets
        ]

    @cached_property
    def counts_from_1904(self) -> bool:
        return self._setting("workbookPr", "date1904") in ("1", "true")

    @property
    def was_never_calculated(self) -> bool:
        """The settings by which libraries that cannot calculate leave that to the spreadsheet."""
        asks = self._setting("calcPr", "fullCalcOnLoad") in ("1", "true")
        return asks and self._setting("calcPr", "calcId") == "124519"

    @cached_property
    def strings(self) -> list[str]:
        """The texts that cells refer to by number."""
        part = self._part_of_kind("sharedStrings")
        return [plain_text(item) for item in self.elements(part, "si")] if part else []

    @cached_property
    def number_formats(self) -> list[str]:
        """That of each style."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        if self.styles is None:
            return []
        root = self.parse(self.styles)
        # These are dates in East Asian editions, whose spelling the format leaves to the locale.
        codes = dict.fromkeys([*range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd") | BUILTIN_FORMATS
        for code in root.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(code.attrib["numFmtId"])] = code.get("formatCode", "")
        styles = root.iterfind("{*}cellXfs/{*}xf")
        return [codes.get(int(style.get("numFmtId", 0)), "General") for style in styles]

    def member(self, path: str) -> str | None:
        """The archive's own spelling of a part's name."""
        return self._members.get(unquote(path).lstrip("/").lower())

    def parse(self, part: str) -> Element:
        return fromstring(self.archive.read(part))

    def elements(self, part: str, name: str) -> Iterator[Element]:
        """One at a time, each emptied once it has been used."""
        ending = "}" + name
        with self.archive.open(part) as file:
            for _, element in iterparse(file):
                if element.tag.endswith(ending):
                    yield element
                    element.clear()

    def encoding(self, part: str) -> str:
        with self.archive.open(part) as file:
            is_wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        return "utf-16" if is_wide else "utf-8"

    def blocks(self, part: str) -> Iterator[str]:
        """A part's XML as it is written, in pieces that never cut a row."""
        encoding, rest = self.encoding(part), ""
        with io.TextIOWrapper(self.archive.open(part), encoding, "surrogateescape", "") as stream:
            while block := stream.read(max(XML_BLOCK_CHARACTERS, len(rest))):
                rest += block
                if rows := _THROUGH_LAST_ROW.match(rest):
                    yield rows[0]
                    rest = rest[rows.end() :]
        yield rest

    def _setting(self, element: str, attribute: str) -> str | None:
        found = self._root.find("{*}" + element)
        return None if found is None else found.get(attribute)

    def _part_of_kind(self, kind: str) -> str | None:
        usual = self.member(f"xl/{kind}.xml")
        return next(iter(self._related(self.main, kind).values()), usual)

    def _related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that `part` refers to, by the relationship's id."""
        folder, name = posixpath.split(part)
        listing = self.member(posixpath.join(folder, "_rels", f"{name}.rels"))
        related = {}
        for link in self.parse(listing) if listing else ():
            path = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
            if link.get("Type", "").endswith(f"/{kind}") and (target := self.member(path)):
                related[link.attrib["Id"]] = target
        return related

    def _find_main(self) -> tuple[str, str]:
        listing = self.member(CONTENT_TYPES)
        entries = list(self.parse(listing)) if listing else []
        by_part = {self.member(e.get("PartName", "")): e.get("ContentType", "") for e in entries}
        by_ending = {e.get("Extension", "").lower(): e.get("ContentType", "") for e in entries}
        declared = self._related("", "officeDocument").values()
        for part in filter(None, [*declared, *by_part, self.member("xl/workbook.xml")]):
            kind = by_part.get(part) or by_ending.get(part.rpartition(".")[2].lower(), "")
            if re.search(r"(spreadsheetml|ms-excel)\..*main\+xml$", kind):
                return part, kind
        raise InputError(
            "The file is an .ods or .xlsb spreadsheet or another zip archive, which cannot be "
            "read. Save the table as .xlsx or CSV."
        )


def plain_text(item: Element) -> str:
    """A string's runs, joined, without the reading aids of Japanese."""
    space = item.tag[: item.tag.find("}") + 1]
    runs = (run.findtext(f"{space}t", "") for run in item.findall(f"{space}r"))
    return unescaped(item.findtext(f"{space}t", "") + "".join(runs))


def unescaped(text: str) -> str:
    """Characters that XML cannot hold are written like _x000D_, and so is a literal _x."""
    return re.sub(r"_x(00[01][\dA-Fa-f]|005[Ff])_", lambda code: chr(int(code[1], 16)), text)
