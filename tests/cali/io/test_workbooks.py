"""Workbooks are read as a spreadsheet shows them, and given back whole."""

import datetime
import io
import re
import zipfile
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pytest
from openpyxl.chart import LineChart, Reference
from openpyxl.styles import Font

from cali import InputError
from cali.io import read_table
from cali.io.tables import workbook
from cali.io.tables.excel_writing import workbook_suffix, write_repaired_workbook
from cali.io.tables.files import read_cells
from cali.io.tables.logs import arrange
from cali.io.tables.options import ReadOptions
from cali.io.tables.patching import HELD_BACK, REPAIRED
from cali.io.tables.table import Table
from cali.io.tables.writing import write_repaired

SHEET, STYLES, MAIN = "xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml"
TYPES, LINKS = "[Content_Types].xml", "xl/_rels/workbook.xml.rels"
HEADER = ["a", "b", "shift"]
ROWS = [[k * k % 7 + 0.25, k * 5 % 11 + 0.5, ["day", "night"][k // 6]] for k in range(12)]
START = datetime.datetime(2025, 3, 1)


def book_of(rows=(HEADER, *ROWS), merged=(), **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for name, value in cells.items():
        book.active[name] = value
    for area in merged:
        book.active.merge_cells(area)
    return book


def parts_of(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def changing(part, old, new):
    def change(parts):
        parts[part], count = re.subn(old.encode(), new.encode(), parts[part])
        assert count

    return change


@pytest.fixture
def save(tmp_path):
    def save(book, *changes):
        book.save(path := tmp_path / "book.xlsx")
        parts = parts_of(path)
        for change in changes:
            change(parts)
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
        return path

    return save


def repairs(table, values):
    """An explanation that applies these values, given by line and column."""
    expected = table.frame.astype(object)
    applied = pd.DataFrame(False, expected.index, expected.columns)
    for cell, value in values.items():
        expected.loc[cell], applied.loc[cell] = value, True
    return SimpleNamespace(expected=expected, applied=applied)


def repaired(path, values, table=None):
    table = table or read_table(path)
    with (out := path.with_name("repaired.xlsx")).open("wb") as file:
        return out, write_repaired_workbook(file, table, repairs(table, values))


def fills(path):
    cells = (cell for row in openpyxl.load_workbook(path).active for cell in row)
    return {cell.coordinate: cell.fill.fgColor.rgb for cell in cells if cell.fill.patternType}


@pytest.mark.parametrize("lines", [[5], range(2, 14)])
@pytest.mark.parametrize("changes", [[], [changing(SHEET, "<v ?/>|<v></v>", "<v>0</v>")]])
def test_formulas_without_values_are_named_where_they_matter(save, lines, changes):
    path = save(book_of(**{f"B{line}": f"=A{line}" for line in lines}), *changes)
    with pytest.raises(InputError, match=rf"Cell B{lines[0]} in 'b' has a formula.*and save it"):
        read_table(path)
    table = read_table(path, stray_as_missing=True, columns=HEADER)
    assert table.frame.index[table.frame["b"].isna()].tolist() == list(lines)
    assert f"Cell B{lines[0]}" in table.notes[0]
    table = read_table(path, exclude=["b"])
    write_repaired(text := io.BytesIO(), table, repairs(table, {}))
    assert text.getvalue().splitlines()[4] == b"2.25,,day"


def test_formulas_in_titles_and_totals_do_not_matter_but_in_names_they_do(save):
    rows = [["=TODAY()"], HEADER, *ROWS, ["Total", "=SUM(B3:B14)"]]
    assert read_table(save(book_of(rows))).frame.to_numpy().tolist() == ROWS
    with pytest.raises(InputError, match="name in cell B1 is a formula"):
        read_table(save(book_of(B1="=Z1")))
    with pytest.raises(InputError, match="Cell A2 in 'a'"):
        read_table(save(book_of([HEADER, *[["=1", "=2", "=3"]] * 9])))


def test_saved_values_are_read_and_an_empty_string_is_a_gap(save):
    saved = {"B2": "><f>1</f><v>7.5</v>", "B3": "><f>1</f><v>0</v>", "B4": ' t="str"><f>1</f><v/>'}
    changes = [changing(SHEET, f'(r="{n}").*?(</c>)', rf"\1{xml}\2") for n, xml in saved.items()]
    table = read_table(save(book_of(), *changes))
    assert table.frame["b"].iloc[:3].fillna(-1).tolist() == [7.5, 0, -1]
    assert not table.notes


def long_rows():
    times = (START + datetime.timedelta(minutes=k) for k in range(12))
    readings = (
        [t, tag, x]
        for t, row in zip(times, ROWS, strict=True)
        for tag, x in zip("ab", row, strict=False)
    )
    return [["time", "tag", "value"], *readings]


def read_log(path):
    arranged = arrange(read_cells(path, ReadOptions()), ReadOptions())
    return Table(arranged.cells, ReadOptions())


@pytest.mark.parametrize("cells", [["A5"], ["B5"], ["C5"], [f"C{n}" for n in range(2, 26)]])
def test_a_long_export_names_its_own_cell(save, cells):
    with pytest.raises(InputError, match=f"Cell {cells[0]} .* formula"):
        read_log(save(book_of(long_rows(), **dict.fromkeys(cells, "=1"))))


def test_merged_cells_hold_their_value(save):
    table = read_table(save(book_of(merged=["C2:C7", "C8:C20", "A4:B4"])))
    wanted = [[4.25, 4.25, "day"] if k == 2 else row for k, row in enumerate(ROWS)]
    assert table.frame.to_numpy().tolist() == wanted
    assert "C2:C7, A4:B4, C8:C20" in table.notes[0]


def test_titles_group_names_and_wide_columns_are_not_filled_across(save):
    rows = [["Report"], ["Readings", None, "shift"], ["a", "b"], *ROWS, ["Checked"]]
    merged = ["A1:C1", "A2:B2", "C2:C3", "C4:D4", "A16:C16"]
    cells = read_cells(save(book_of(rows, merged)), ReadOptions())
    assert cells.names == HEADER
    assert (cells.row(0), cells.row(12)) == (["0.25", "0.5", "day"], ["Checked", "", ""])


def moved(parts):
    names = {"xl/": "book/", "workbook.xml": "main.xml", "styles.xml": "looks.xml"}
    for name in list(parts):
        content = parts.pop(name)
        for old, new in names.items():
            name, content = name.replace(old, new), content.replace(old.encode(), new.encode())
        parts[name] = content


def prefixed(parts):
    for name in (SHEET, STYLES, MAIN):
        parts[name] = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", parts[name]).replace(
            b"xmlns=", b"xmlns:x="
        )


def unstyled(parts):
    del parts[STYLES]
    changing(TYPES, "<Override[^>]*styles[^>]*>", "")(parts)
    changing(LINKS, "<Relationship [^>]*styles[^>]*>", "")(parts)


def in_utf16(parts):
    parts[SHEET] = parts[SHEET].decode().encode("utf-16")


DIALECTS = {
    "prefixed": prefixed,
    "no styles": unstyled,
    "no fills": changing(STYLES, "<fills.*</fills>", ""),
    "no cell names": changing(SHEET, r' r="\w+"', ""),
    "single quotes": changing(SHEET, '"', "'"),
    "indented": changing(SHEET, "(<c |<row |</row>)", r"\n  \1"),
    "no calculation settings": changing(MAIN, "<calcPr[^>]*>", ""),
    "template": changing(TYPES, r"sheet\.main", "template.main"),
    "utf-16": in_utf16,
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_other_programs_workbooks_are_read_and_repaired(save, monkeypatch, dialect):
    monkeypatch.setattr(workbook, "XML_BLOCK_CHARACTERS", 50)
    path = save(book_of(), DIALECTS[dialect])
    assert read_table(path).frame.to_numpy().tolist() == ROWS
    out, _ = repaired(path, {(5, "b"): 1.5})
    book = openpyxl.load_workbook(out)
    assert book.active["B5"].value == read_table(out).frame.loc[5, "b"] == 1.5
    assert book.calculation.fullCalcOnLoad and not book.template
    assert fills(out) == {"B5": REPAIRED}


def test_parts_are_found_under_any_name(save):
    path = save(book_of(D1="day", D2=START.date()), moved)
    out, _ = repaired(path, {(2, "b"): 1.5})
    assert read_table(out).cells.row(0) == ["0.25", "1.5", "day", "2025-03-01"]
    assert parts_of(out).keys() == parts_of(path).keys()


def test_the_content_type_tells_macros_and_binary_workbooks(save):
    def typed(kind):
        old = r"vnd[\w.-]*sheet\.main\+xml"
        return save(book_of(), changing(TYPES, old, f"vnd.ms-excel.sheet.{kind}"))

    assert workbook_suffix(read_table(typed("macroEnabled.main+xml"))) == ".xlsm"
    with pytest.raises(InputError, match=r"\.xlsb .*Save the table as \.xlsx"):
        read_table(typed("binary.macroEnabled.main"))


def test_all_but_the_repaired_cells_comes_back_as_it_was(save):
    book = book_of()
    book.active["B5"].font, book.active["B5"].number_format = Font(bold=True), "0.0"
    (chart := LineChart()).add_data(Reference(book.active, 1, 1, 2, 13))
    book.active.add_chart(chart)
    book.create_sheet("sums")["A1"] = "=SUM(Sheet!B2:B13)"
    out, notes = repaired(path := save(book), {(5, "b"): 1.5})
    before, after = parts_of(path), parts_of(out)
    assert {name for name in before if before[name] != after[name]} <= {SHEET, STYLES, MAIN}
    cell = rb'<c r="B5".*?</c>'
    assert re.sub(cell, b"", before[SHEET]) == re.sub(cell, b"", after[SHEET])
    changed = openpyxl.load_workbook(out).active["B5"]
    assert (changed.value, changed.font.b, changed.number_format) == (1.5, True, "0.0")
    assert not notes
    assert parts_of(repaired(path, {})[0]) == before


@pytest.mark.parametrize("level", ["=1+1", "<a> & b", "007", "#REF"])
def test_text_stays_text(save, level):
    path = save(book_of(B5="4.5"))
    out, _ = repaired(path, {(2, "shift"): level, (5, "b"): 1.5})
    sheet = openpyxl.load_workbook(out).active
    assert [(sheet[n].value, sheet[n].data_type) for n in ("C2", "B5")] == [
        (level, "s"),
        ("1.5", "s"),
    ]
    assert read_table(out).frame.loc[2, "shift"] == level


def test_formulas_and_merged_cells_are_marked_but_kept(save):
    formula = changing(SHEET, '(r="B3"[^>]*>)', r"\1<f>A3+4.25</f>")
    array = changing(SHEET, '(r="A8"[^>]*>)', r'\1<f t="array" ref="A8:A9">B8:B9</f>')
    path = save(book_of(merged=["C2:C7"]), formula, array)
    out, notes = repaired(path, {(3, "b"): 1.5, (9, "a"): 1.5, (4, "shift"): "night"})
    assert read_table(out).frame.to_numpy().tolist() == ROWS
    assert openpyxl.load_workbook(out).active["B3"].value == "=A3+4.25"
    assert fills(out) == dict.fromkeys(["B3", "A9", "C2"], HELD_BACK)
    assert re.search("formulas .*: B3, A9", notes[0]) and re.search("merged .*: C4", notes[1])


def test_a_long_export_is_repaired_in_its_own_cells(save):
    path = save(book_of(long_rows()))
    out, _ = repaired(path, {(4, "b"): 1.5}, read_log(path))
    assert fills(out) == {"C5": REPAIRED}
    assert read_log(out).frame.loc[4].tolist() == [1.25, 1.5]
