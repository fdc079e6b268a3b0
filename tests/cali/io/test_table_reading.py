"""Files as people save them give the clean file's table, or a message that names the cause."""

import codecs
import datetime
import gzip
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cali import InputError
from cali.io import read_table
from cali.io.tables import rows as delimited_rows

HEADER = ["größe", "price", "town"]
ROWS = [
    [f"{-3 + 0.37 * k:.2f}", f"{990 + 7.5 * k:.1f}", ["Köln", "Bonn"][k % 2]] for k in range(24)
]


def text(rows=ROWS, delimiter=",", end="\n", header=HEADER):
    return "".join(delimiter.join(row) + end for row in [header, *rows])


def respelled(spell, delimiter=";"):
    return text([[spell(a), spell(b), town] for a, b, town in ROWS], delimiter)


def grouped(group, mark):
    marks = str.maketrans({",": group, ".": mark})
    return respelled(lambda number: f"{float(number):,.2f}".translate(marks))


def with_cell(value, column=1, row=4):
    rows = [list(fields) for fields in ROWS]
    rows[row][column] = value
    return text(rows)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


def assert_clean(table):
    assert list(table.frame) == HEADER
    assert table.frame.to_numpy().tolist() == [[float(a), float(b), town] for a, b, town in ROWS]


FORMS = {
    **{name: text().encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")},
    **{name: text().encode(name) for name in ("utf-16-le", "utf-16-be", "cp1252")},
    **{repr(delimiter): text(delimiter=delimiter) for delimiter in [*";\t| ", ", ", " ; "]},
    **{repr(end): text(end=end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,,\n", "\n  \n")},
    "gzip": gzip.compress(text().encode()),
    "no last line end": text().strip(),
    "sep line": "sep=:\n" + text(delimiter=":"),
    "title": "Prices, by town\n\n" + text(),
    "padded title": "Prices,,\nExported:,2024-01-05,\n,,\n" + text(),
    "groups above": "Group A,,Group B\n" + text(),
    "units": text([["m", "EUR", ""], *ROWS]),
    **{units: text([units.split(","), *ROWS]) for units in ("$,-,-", "-,1/min,", "[-],,", "%,%,")},
    "full-width": respelled(lambda number: "".join(chr(ord(c) + 0xFEE0) for c in number)),
    "totals": text([*ROWS, ["Total", "25830.0", ""]]),
    "delimiter after rows": text([[*row, ""] for row in ROWS]),
    "delimiter after header": text(header=[*HEADER, ""]),
    "spaces before quotes": text([[f'"{cell}"' for cell in row] for row in ROWS], ", "),
    "decimal commas": respelled(lambda number: number.replace(".", ",")),
    "quoted decimal commas": respelled(lambda number: f'"{number}"'.replace(".", ","), ","),
    **{f"1{g}000{m}00": grouped(g, m) for g, m in (",.", ".,", " ,", "\u202f,", "'.")},
    "minus sign": respelled(lambda number: number.replace("-", "−")),
    "brackets": respelled(lambda number: f"({number[1:]})" if "-" in number else number),
    "currency": respelled(lambda number: f"${number}"),
    "unit": respelled(lambda number: f"{number} kg"),
    "exponent": respelled(lambda number: f"{float(number):.6E}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(read, form):
    assert_clean(read(FORMS[form]))


@pytest.mark.parametrize("spelling", ["", " ", "NA", "n/a", "NaN", "None", "-", "?", "#DIV/0!"])
def test_spellings_of_missing(read, spelling):
    price = read(with_cell(spelling)).frame["price"]
    assert price.index[price.isna()].tolist() == [6]


def test_a_missing_code_matches_with_decimals(read):
    assert np.isnan(read(with_cell("-999.00"), missing=["-999"]).frame.loc[6, "price"])


def test_doubtful_spellings_are_noted(read):
    assert_clean(read(with_cell("Ko\u0308ln", column=2)))
    assert "'KÖLN'" in read(with_cell("KÖLN", column=2)).notes[0]
    assert "decimal mark in 'b'" in read("a;b\n1.5;1,5\n2.5;3,5\n").notes[0]


def test_none_and_na_can_be_levels(read):
    rows = [[["NA", "DE", "FR"][k % 3], ["None", "low", "NA"][k % 3], f"{k}.5"] for k in range(30)]
    frame = read(text(rows, header=["country", "risk", "x"])).frame
    assert set(frame["country"]) == {"NA", "DE", "FR"}
    assert set(frame["risk"].dropna()) == {"None", "low"}


@pytest.mark.parametrize("word", ["broken", "inf", "ca. 12", '"12,5"'])
def test_a_stray_word_is_named_and_can_be_read_as_missing(read, word):
    with pytest.raises(InputError, match=r"'price' holds numbers, but line 6 .*--stray-as-missing"):
        read(with_cell(word))
    table = read(with_cell(word), stray_as_missing=True)
    assert np.isnan(table.frame.loc[6, "price"])
    assert "line 6" in table.notes[0]
    assert read(with_cell(word), missing=[word.strip('"')]).frame["price"].isna().sum() == 1
    assert "price" not in read(with_cell(word), exclude=["price"]).frame


def test_numbers_that_read_both_ways_need_the_decimal_mark(read):
    content = "a;b\n" + "".join(f"{k}.250;{k * k}\n" for k in range(1, 9))
    with pytest.raises(InputError, match=r"'1.250' in column 'a', line 2, .*--decimal"):
        read(content)
    assert read(content, decimal=".").frame["a"].iloc[0] == 1.25
    assert read(content, decimal=",").frame["a"].iloc[0] == 1250
    assert read(content + "9.250;0,5\n").frame["a"].iloc[0] == 1250
    assert read(content.replace(";", ",")).frame["a"].iloc[0] == 1.25


def test_a_wrong_decimal_mark_is_reported(read):
    with pytest.raises(InputError, match=r"line 2 has '-3.00'.*--decimal"):
        read(text(), decimal=",")


def test_other_scripts_need_their_encoding(read):
    content = text(header=["размер", "цена", "город"]).replace("ö", "o").encode("cp1251")
    with pytest.raises(InputError, match=r"Line 1 .*--encoding"):
        read(content)
    assert list(read(content, encoding="cp1251").frame) == ["размер", "цена", "город"]
    assert "größe" in read(FORMS["cp1252"]).notes[0]


@pytest.mark.parametrize("block", [40, 1 << 20])
def test_ragged_lines_are_counted_past_cells_of_several_lines(read, monkeypatch, block):
    monkeypatch.setattr(delimited_rows, "BLOCK_CHARACTERS", block)
    rows = [["0.5", "1.5", '"two\nlines"'], *ROWS[:10], ["1", "2", "3", "4"], ["1"], *ROWS[10:]]
    with pytest.raises(InputError, match=r"Line 14 is ragged: it has 4 fields .*--skip-ragged"):
        read(text(rows))
    table = read(text(rows), skip_ragged=True)
    assert table.frame.index.tolist() == [2, *range(4, 14), *range(16, 30)]
    assert "14, 15" in table.notes[0]


NUMBERED = [[str(k), *row] for k, row in enumerate(ROWS, 1)]
RAGGED = {
    "Line 2 .* 2 fields .*It is too short": text([["1.5", "2.5"], *ROWS]),
    "Line 362 .* 1 field .*It is too short": text([*ROWS * 15, ["1.5"], *ROWS]),
    "Line 25 .*cut off": text()[:-8],
    "cut off in line 24, in the middle of a character": text(ROWS[:-1]).encode()[:-4],
    "Line 26 .*remark below the table": text() + "Source: the lab\n",
    "Line 2 .*separated by ';'": text([["1;2;Bonn"], *ROWS]),
    "Line 2 .*needs quotes": text([["1", "2", "Bonn, DE"], *ROWS]),
    "header, line 1, is too short.*row names, as R": text(NUMBERED),
    "header, line 1, is too short.*decimal commas": text().replace(".", ","),
    "header, line 1, is too long": text(header=[*HEADER, "more"]),
    "line 1 .* is too short to name all 3": text(header=["a"]),
}


@pytest.mark.parametrize("message", RAGGED)
def test_a_line_of_another_length_is_given_its_cause(read, message):
    with pytest.raises(InputError, match=message):
        read(RAGGED[message])


def test_a_table_as_r_writes_it(read):
    rows = [[f'"{k}"', a, b, f'"{town}"'] for k, a, b, town in NUMBERED]
    table = read(text(rows, " ", header=[f'"{name}"' for name in HEADER]))
    assert_clean(table)
    assert table.id_column == "column 1"


def test_one_word_above_gaps_is_no_row_of_units(read):
    with pytest.raises(InputError, match="line 2 has 'broken'"):
        read(text([["broken", "", "Bonn"], *ROWS]))


def test_an_open_quote_does_not_swallow_rows(read):
    with pytest.raises(InputError, match="Line 6 opens a quote"):
        read(with_cell('"Bonn', column=2), skip_ragged=True)


def test_a_table_without_names_needs_the_header_line(read):
    content = text(ROWS[1:], header=ROWS[0])
    with pytest.raises(InputError, match="--header-line 0"):
        read(content)
    assert read(content, header_line=0).frame.shape == (24, 3)
    assert list(read(content, header_line=1).frame) == ROWS[0]


def test_every_column_gets_a_name_of_its_own(read):
    table = read(text([[*row, *row] for row in ROWS], header=["a", "a", "", "a (2)", "b", "c"]))
    assert list(table.frame) == ["a", "a (3)", "column 3", "a (2)", "b", "c"]
    assert "'a (3)', 'column 3'" in table.notes[0]


def test_ids_dates_and_text_are_carried_along(read):
    rng, n = np.random.default_rng(0), 100
    frame = pd.DataFrame(
        {
            "n": np.arange(n) + 500,
            "code": [f"K{k}" for k in range(n)],
            "postal": [f"{k:05d}" for k in rng.integers(0, 20_000, n)],
            "customerID": rng.integers(0, 900, n),
            "day": ["03/01/2024", "04/01/2024"] * 50,
            "timestamp": 1.7e9 + rng.random(n),
            "remark": [f"seen by {k}" for k in range(n)],
            "blank": "",
            "same": 3,
            "VendorID": rng.integers(1, 3, n),
            "time": rng.integers(0, 900, n),
            "rooms": ["1", "2", "3+", "3+"] * 25,
            "paid": [True, False] * 50,
        }
    )
    table = read(frame.to_csv(index=False))
    assert table.carried == {
        **dict.fromkeys(["n", "code", "postal", "customerID"], "ids"),
        **dict.fromkeys(["day", "timestamp"], "dates or times"),
        **{"remark": "free text", "blank": "empty", "same": "constant"},
    }
    assert table.id_column == "n"
    assert list(table.frame.select_dtypes("category")) == ["rooms", "paid"]
    assert "Not analysed (free text): 'remark'." in table.notes
    assert list(read(frame.to_csv(index=False), columns=["n", "time"]).frame) == ["n", "time"]
    with pytest.raises(InputError, match="'remark' cannot be analysed"):
        read(frame.to_csv(index=False), columns=["remark"])


def test_excel(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = "A cover sheet"
    sheet = book.create_sheet("prices")
    for row in [["Prices"], [], [*HEADER, "day"]]:
        sheet.append(row)
    for a, b, town in ROWS:
        sheet.append([float(a), float(b), town, datetime.date(2024, 1, 5)])
    sheet["A4"].number_format = "0.00"
    other = book.create_sheet("other")
    for row in [["x", "y"], [1.125, "1.250"], [2.125, "3.500"]]:
        other.append(row)
    book.save(path := tmp_path / "book.xlsx")

    table = read_table(path)
    assert_clean(table)
    assert table.frame.index[0] == 4
    assert table.cells.row(0) == ["-3.00", "990", "Köln", "2024-01-05"]
    assert "'other'" in table.notes[0]
    assert_clean(read_table(path, decimal=",", sheet="2"))
    with pytest.raises(InputError, match=r"'1.250' in column 'y', row 2"):
        read_table(path, sheet="other")
    assert read_table(path, sheet="other", decimal=",").frame.loc[2].tolist() == [1.125, 1250]
    with pytest.raises(InputError, match="Did you mean 'prices'"):
        read_table(path, sheet="price")


def test_parquet(tmp_path):
    frame = pd.DataFrame(ROWS, columns=HEADER).astype({"größe": float, "price": float})
    extras = {"at": pd.Timestamp("2024-01-05"), "parts": [[k] for k in range(24)]}
    frame.astype({"town": "category"}).assign(**extras).to_parquet(path := tmp_path / "t.parquet")
    assert_clean(read_table(path))
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="damaged"):
        read_table(path)


REFUSED = {
    "empty": b"",
    "no rows": b"a,b\n",
    "binary": bytes(range(256)),
    r"old Excel workbook \(.xls\)": b"\xd0\xcf\x11\xe0" + bytes(100),
    "damaged": b"PK\x03\x04 cut short",
    "JSON": b'[{"a": 1}]',
    "Cannot read": gzip.compress(text().encode())[:-20],
    "Line 2 is not utf-8": codecs.BOM_UTF8 + b"a,b\n1,\xff\n",
    "limit is 20,000": b"a," * 30_000 + b"\n" + b"1," * 30_000,
    "at most 2,000 can": b"a," * 3_000 + b"\n" + b"1," * 3_000,
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_no_table_is_refused(read, message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


def test_ods_is_refused_with_advice(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    with pytest.raises(InputError, match=r"\.ods.*Save the table as \.xlsx"):
        read_table(path)


@pytest.mark.parametrize("label", ["136A", "7-b", "A12"])
def test_a_label_among_whole_numbers_is_carried_or_a_category(read, label):
    rows = [[label if k == 9 else str(k * 7 % 11), f"{k}.5"] for k in range(40)]
    content = text(rows, header=["family", "x"])
    assert read(content).carried == {"family": "numbered labels"}
    assert label in read(content, columns=["family", "x"]).frame["family"].cat.categories
    assert read(content, stray_as_missing=True).frame["family"].isna().sum() == 1
    with pytest.raises(InputError, match="'family' holds numbers"):
        read(content.replace(label, "1O"))


@pytest.mark.parametrize("years", [["2019", "2020"], ["2010", "2005", "2000", "1995"]])
def test_a_header_of_years_is_a_header(read, years):
    rows = [["ab"[k % 2], *(f"{k * 37 % 23}.{j}" for j in range(len(years)))] for k in range(30)]
    frame = read(text(rows, header=["country", *years])).frame
    assert list(frame) == ["country", *years] and len(frame) == 30


def test_a_row_of_years_among_others_is_no_header(read):
    rows = [[str(1950 + k), str(1953 + k + k % 3)] for k in range(30)]
    with pytest.raises(InputError, match="No column names were found"):
        read(text(rows[1:], header=rows[0]))
