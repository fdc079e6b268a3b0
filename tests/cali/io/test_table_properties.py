"""Properties of the readers and writers, with Python's csv module as the independent side."""

import csv
import io
from contextlib import suppress
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cali import InputError
from cali.inputs.text.numbers import NumberStyle
from cali.io import read_table, write_repaired
from cali.io.tables import rows as delimited_rows
from cali.io.tables.writing import write_csv

remarks = st.text('ab ,;\t"\n\ré日', max_size=8).map(lambda text: "x" + text)
numbers = st.floats(allow_nan=False, allow_infinity=False)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "data.csv"


def repaired(table, repairs=()):
    kinds = table.frame.astype(object).map(lambda _: "clean").astype(object)
    expected = table.frame.astype(object)
    for line, name, value in repairs:
        kinds.loc[line, name], expected.loc[line, name] = "measurement", value
    file = io.BytesIO()
    write_repaired(file, table, SimpleNamespace(kinds=kinds, expected=expected))
    return file.getvalue().decode("utf-8-sig")


def parsed(text, delimiter=","):
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))


@settings(max_examples=80)
@given(
    rows=st.lists(st.tuples(numbers, numbers, remarks), min_size=2, max_size=12),
    delimiter=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    block=st.sampled_from([7, 60, 1 << 20]),
)
def test_tables_survive_reading_and_writing(path, rows, delimiter, mark, encoding, block):
    cells = [[repr(a).replace(".", mark), repr(b).replace(".", mark), text] for a, b, text in rows]
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([["a", "b", "remark"], *cells])
    with patch.object(delimited_rows, "BLOCK_CHARACTERS", block):
        table = read_table(path, columns=["a", "b"], decimal=mark)
    assert table.frame.to_numpy().tolist() == [[a, b] for a, b, _ in rows]
    assert parsed(repaired(table), ";" if delimiter == ";" else ",")[1:] == cells


pieces = [b"a", b"1", b"2.5", b"0", b",", b";", b"\n", b"\r", b'"', b" ", b"-", b"e", b"NA"]
pieces += [b"\xff", b"\xfe", b"\x00", b"\xc3\xa9", b"sep=", b"$", b"%", b"1,2\n", b"Total", b"("]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(pieces), max_size=40).map(b"".join), st.booleans())
def test_any_bytes_give_a_table_or_an_input_error(path, content, lenient):
    path.write_bytes(b"a,b\n" * lenient + content)
    with suppress(InputError):
        table = read_table(path, skip_ragged=lenient, stray_as_missing=lenient)
        assert table.frame.index.is_monotonic_increasing
        assert {*table.frame, *table.carried} == set(table.cells.names)


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_numbers_are_written_as_they_are_read(cents, marks):
    style = NumberStyle(marks[1], suffix=" €")
    [text] = style.spell(np.array([cents / 100]), like=[f"1{marks[0]}234{marks[1]}50 €"])
    assert text == f"{cents / 100:,.2f} €".translate(str.maketrans(",.", marks))
    assert style.parse(pa.chunked_array([[text]]))[0] == cents / 100


def test_only_the_repaired_cells_change(path):
    lines = ["id;mass;tiny;state;day", "007;1,50;1,0E-07;None;5.1.24", "008;n/a;2,5E-07;on;6.1.24"]
    lines += ["009;-2,25;3,0E-07;on;7.1.24", "010;99,00;9,9E-01;None;"]
    path.write_text("\n".join(lines) + "\n")
    repairs = [(5, "mass", -3.14159), (5, "tiny", 4.04e-7), (4, "state", "None")]
    lines[3:] = ["009;-2,25;3,0E-07;None;7.1.24", "010;-3,14;4,0e-07;None;"]
    assert repaired(read_table(path), repairs) == "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-1-1", "@SUM(A1)", "\t=1", "\r1", " =1", "-2+x|y"]
)
def test_formulas_are_neutralised_in_cells_and_names(text):
    file = io.BytesIO()
    assert write_csv(file, [text, "b"], [[pa.array([text]), pa.array(["a;=1"])]]) == 2
    assert parsed(file.getvalue().decode()) == [["'" + text, "b"], ["'" + text, "a;=1"]]
    assert b'"a;=1"' in file.getvalue()


def test_signed_numbers_stay_numbers():
    texts, file = ["-1", "-1.5e-3", "+2", "-1.234,5", "-$4", "-3 kg", "-5%", "-"], io.BytesIO()
    assert write_csv(file, ["a"], [[pa.array(texts)]]) == 0
    assert parsed(file.getvalue().decode())[1:] == [[text] for text in texts]
