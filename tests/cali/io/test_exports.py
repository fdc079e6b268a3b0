"""Exports are read as they come, and given back in their own shape."""

import gzip
import io
import json
import zipfile
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cali import InputError
from cali.io import read_table, write_repaired, write_repaired_files
from cali.io.tables import rows
from cali.io.tables.json_text import with_values

RNG = np.random.default_rng(0)
LOG = pd.DataFrame(
    {
        "time": pd.date_range("2025-03-03 23:30", periods=60, freq="min").astype(str),
        "flow": (1001 + 2 * RNG.permutation(60)) / 100,
        "temp": (4001 + 2 * RNG.permutation(60)) / 100,
    }
)
WRONG = LOG["temp"][35]
SECONDS = 1_741_044_600 + 60 * np.arange(60)
STATION = (
    '"TOA5","site","CR1000X","1234","CR1000X.Std.06","CPU:pump.CR1X","555","Min1"\r\n'
    '"TIMESTAMP","RECORD","flow","temp"\r\n"TS","RN","l/s","°C"\r\n"","","Avg","Smp"\r\n'
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def csv(frame=LOG, **options):
    return frame.to_csv(index=False, **{"lineterminator": "\n"} | options).encode()


def toa5(frame=LOG):
    lines = (f'"{t}",{7 * k},{a},{b}\r\n' for k, t, a, b in frame.itertuples())
    return (STATION + "".join(lines)).replace("04 00:00:00", "03 24:00:00").encode("cp1252")


def json_lines(frame=LOG):
    return "".join(
        f'{{ "time":"{t}", "pump": {{"flow": {a}, "temp" :{b}}}, "by": "é\\u00e9"}}\r\n'
        for _, t, a, b in frame.itertuples()
    ).encode()


def a_line_for_each_sensor(at=slice(None)):
    lines = (
        {"time": int(t) + delay, "topic": name, name: value}
        for t, (_, row) in zip(SECONDS[at], LOG[at].iterrows(), strict=True)
        for delay, (name, value) in enumerate(row[1:].items())
    )
    return "".join(json.dumps(line) + "\n" for line in lines).encode()


def series(name, at=slice(None), shift=0, **labels):
    pairs = zip(SECONDS[at].tolist(), LOG[name][at], strict=True)
    return {"metric": labels, "values": [[t + shift, str(value)] for t, value in pairs]}


def answer(*result, **options):
    result = result or [series(it, __name__="plant", job="a", sensor=it) for it in ("flow", "temp")]
    data = {"resultType": "matrix", "result": result}
    return json.dumps({"status": "success", "data": data}, **options).encode()


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def read(*contents, **options):
    names = [f"day{k}" for k in range(1, len(contents) + 1)]
    for name, content in zip(names, contents, strict=True):
        Path(name).write_bytes(content)
    return read_table(names, **options)


def mending(table):
    """An explanation that replaces `WRONG` by 77.77."""
    frame = table.frame
    return SimpleNamespace(applied=frame == WRONG, expected=frame.mask(frame == WRONG, 77.77))


def given_back(table):
    with TemporaryDirectory() as out:
        write_repaired_files(out, table, mending(table))
        files = sorted(path for path in Path(out).rglob("*") if path.is_file())
        return {path.relative_to(out).as_posix(): path.read_bytes() for path in files}


def mended(content, encoding="utf-8"):
    return content.replace(str(WRONG).encode(encoding), "77.77".encode(encoding))


def is_the_log(table):
    return np.array_equal(table.frame.to_numpy(), LOG[["flow", "temp"]].to_numpy())


def says(table, words):
    return any(words in note for note in table.notes)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (toa5(), "repaired.dat"),
        (toa5(LOG[:40]) + toa5(LOG[30:]), "repaired.dat"),
        (json_lines(), "repaired.jsonl"),
        (b"\xef\xbb\xbf\n" + json_lines().rstrip(), "repaired.jsonl"),
        (a_line_for_each_sensor(), "repaired.jsonl"),
        (answer(), "repaired.json"),
        (answer(indent=2), "repaired.json"),
        (json.dumps(json.loads(answer())["data"]).encode(), "repaired.json"),
        (json.dumps(json.loads(answer())["data"]["result"], indent=1).encode(), "repaired.json"),
    ],
    ids=range(9),
)
def test_only_the_repaired_value_changes(content, name):
    assert is_the_log(table := read(content))
    assert given_back(table) == {name: mended(content)}
    [(packed_name, packed)] = given_back(read(gzip.compress(content))).items()
    assert (packed_name, gzip.decompress(packed)) == (f"{name}.gz", mended(content))


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_a_file_keeps_its_encoding(encoding):
    parts = [("\ufeff" + it.decode()).encode(encoding) for it in (csv(LOG[:40]), csv(LOG[30:]))]
    assert list(given_back(read(*parts)).values()) == [mended(it, encoding) for it in parts]


def test_an_input_is_never_replaced():
    Path("repaired.dat").write_bytes(toa5())
    table = read_table("repaired.dat")
    with pytest.raises(InputError, match="would replace an input"):
        write_repaired_files(".", table, mending(table))


def test_quotes_padding_and_line_breaks_stay():
    noted = LOG.assign(note='a "b",\nc')[["time", "note", "flow", "temp"]]
    parts = csv(noted[:40], quoting=1), csv(LOG[30:]).replace(b",", b" ,  ")
    assert list(given_back(read(*parts)).values()) == list(map(mended, parts))


@settings(max_examples=10, deadline=None)
@given(st.lists(st.integers(1, 59), min_size=1, max_size=3, unique=True), st.randoms())
def test_files_in_any_order_and_with_overlaps_are_one_log(cuts, random):
    ends = [0, *sorted(cuts), 60]
    pieces = [LOG[max(a - random.randint(0, 9), 0) : b] for a, b in pairwise(ends)]
    parts = [csv(it[random.sample(list(LOG), 3)]) for it in random.sample(pieces, len(pieces))]
    table = read(*parts)
    write_repaired(file := io.BytesIO(), table, mending(table))
    found = pd.read_csv(io.BytesIO(file.getvalue()))[list(LOG)].sort_values("time")
    assert csv(found) == mended(csv())
    assert says(table, "duplicate row") == (sum(map(len, pieces)) > 60)
    assert list(given_back(table).values()) == list(map(mended, parts))


def test_a_pattern_finds_the_files_and_a_place_names_its_file():
    read(csv(LOG[30:]), csv(LOG[:30]), b"", b"time,flow,temp\n")
    assert is_the_log(table := read_table("day?")) and says(table, "no rows: day3, day4")
    assert table.cells.place(35) == "line 7 of day1"
    with pytest.raises(InputError, match="line 7 of day2 has 'oops'"):
        read(csv(LOG[:30]), csv(LOG[30:]).replace(str(WRONG).encode(), b"oops"))
    with pytest.raises(InputError, match=r"no file that matches \*\.tsv"):
        read_table("*.tsv")


def test_a_column_that_one_file_lacks_comes_from_the_other():
    parts = csv(LOG[:40].drop(columns="temp")), csv(LOG[30:].rename(columns=str.title))
    table = read(*parts)
    assert table.frame["Temp"].tolist()[30:] == LOG["temp"].tolist()[30:]
    assert table.frame["Temp"][:30].isna().all() and says(table, "Missing from day1")
    assert table.cells.place(35, "Temp") == "line 7 of day2"
    assert list(given_back(table).values()) == list(map(mended, parts))


def test_rows_that_disagree_are_kept_and_named_or_refused():
    table = read(csv(LOG[:40]), mended(csv(LOG[30:], float_format="%.3f")))
    assert len(table.frame) == 61
    assert says(table, f"'temp' is '{WRONG}' in line 37 of day1 and '77.770' in line 7 of day2")
    with pytest.raises(InputError, match="disagree in 60 cases"):
        read(csv(), csv(LOG.assign(temp=LOG["temp"] + 1)))


def test_files_with_different_decimal_marks_are_named():
    with pytest.raises(InputError, match=r"day1 has a decimal point .* day2 a decimal comma"):
        read(csv(LOG[:30]), csv(LOG[30:], sep=";", decimal=","))


def test_machines_and_tags_share_times_without_disagreeing():
    table = read(csv(LOG.assign(machine="a")), csv(LOG.assign(machine="b", temp=LOG["temp"] + 1)))
    assert len(table.frame) == 120 and not says(table, "disagree")
    long = LOG.melt("time", var_name="tag").sort_values("time")
    table = read(csv(long[:81]), csv(long[60:]))
    assert len(table.frame) == 120 and not says(table, "disagree")


def test_equal_rows_without_a_time_are_merged_only_if_rows_do_not_repeat_by_chance():
    plain = LOG.drop(columns="time")
    assert is_the_log(read(csv(plain[:40]), csv(plain[30:])))
    assert len(read(csv(plain[:40].round()), csv(plain[30:].round())).frame) == 70


@pytest.mark.parametrize("block", [50, 1 << 20])
@pytest.mark.parametrize("above", [b"", b"\xef\xbb\xbf", b"Export %d\n\n"])
def test_files_that_were_joined_with_their_headers(monkeypatch, block, above):
    monkeypatch.setattr(rows, "BLOCK_CHARACTERS", block)
    parts = csv(LOG[20:45]), csv(LOG[:25], quoting=1), csv(LOG[45:][["temp", "time", "flow"]])
    table = read(b"".join(above.replace(b"%d", b"%d" % k) + it for k, it in enumerate(parts)))
    assert says(table, "header is repeated") and says(table, "5 duplicate rows")
    assert is_the_log(table)


def test_an_archive_comes_back_with_all_its_members():
    members = {"a/2.csv": csv(LOG[30:]), "a/1.dat": csv(LOG[:40]), "notes.txt": b"Hello"}
    members |= {"__MACOSX/a/._2.csv": b"\0\5\26\7", "a/.DS_Store": b"\0\0\0\1"}
    table = read(zipped(members))
    assert is_the_log(table) and says(table, "'notes.txt'")
    assert table.cells.place(59) == "line 31 of day1/a/2.csv"
    with zipfile.ZipFile(io.BytesIO(given_back(table)["repaired.zip"])) as archive:
        found = {name: archive.read(name) for name in archive.namelist()}
    assert found == {name: mended(content) for name, content in members.items()}


def test_workbooks_and_parquet_among_several_files():
    LOG[:40].to_excel("a.xlsx", index=False)
    LOG[30:].to_parquet("b.parquet", index=False)
    table = read_table(["b.parquet", "a.xlsx"])
    assert is_the_log(table)
    files = given_back(table)
    assert csv(pd.read_excel(io.BytesIO(files["repaired/a.xlsx"]))) == mended(csv(LOG[:40]))
    assert csv(pd.read_parquet(io.BytesIO(files["repaired/b.parquet"]))) == mended(csv(LOG[30:]))


def test_a_loggers_words_are_gaps_and_its_counter_is_not_analysed():
    content = toa5().replace(b"10.01", b'"NAN"').replace(b"40.01", b'"-INF"')
    assert read(content).frame.isna().sum().to_dict() == {"flow": 1, "temp": 1}


def test_a_value_in_a_line_of_its_own_is_found_and_repaired_there():
    parts = a_line_for_each_sensor(slice(40)), a_line_for_each_sensor(slice(30, None))
    table = read(*parts)
    assert is_the_log(table) and table.cells.place(59, "temp") == "line 60 of day2"
    assert list(given_back(table).values()) == list(map(mended, parts))


def test_keys_may_be_missing_or_null():
    content = json_lines() + b'{"pump": null, "time": 1}\n{"pump": {"flow": NaN, "temp": 5}}\n'
    assert read(content).frame.count().to_dict() == {"pump.flow": 60, "pump.temp": 61}


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ([{"__name__": "a", "job": "x"}, {"__name__": "b", "job": "y"}], ["a", "b"]),
        ([{"cpu": "0", "job": "x"}, {"cpu": "1", "job": "x"}], ["cpu_0", "cpu_1"]),
        ([{"app": it, "id": it * 50} for it in "ab"], ["a", "b"]),
    ],
)
def test_series_are_named_by_the_labels_that_differ(labels, names):
    first, second = series("flow", **labels[0]), series("temp", shift=7.5, **labels[1])
    for table in (
        read(answer(first, second)),
        read(answer(first), answer(series("temp", **labels[1]))),
    ):
        assert list(table.frame) == names and is_the_log(table)


def test_series_with_gaps():
    content = answer(series("flow", a="x"), series("temp", slice(10, None), a="y"))
    table = read(content := content.replace(b"10.01", b"NaN").replace(b"10.03", b"+Inf"))
    assert table.frame.count().to_dict() == {"x": 58, "y": 50} and says(table, "+Inf")
    assert given_back(table) == {"repaired.json": mended(content)}


@given(st.dictionaries(st.text(), st.text() | st.lists(st.integers())), st.text(), st.booleans())
def test_a_value_in_json_changes_alone(others, new, is_indented):
    text = json.dumps([others, {"a": "old"}, others], indent=1 if is_indented else None)
    assert json.loads(with_values(text, {(0, 1, "a"): new})) == [others, {"a": new}, others]


def encrypted():
    content = bytearray(zipped({"a.csv": csv()}))
    content[content.rindex(b"PK\1\2") + 8] |= 1
    return bytes(content)


REFUSED = {
    "is encrypted": encrypted(),
    "archive is empty": zipped({}),
    "holds no file": zipped({"__MACOSX/._a.csv": b"x"}),
    "holds no table": zipped({"README.md": b"x"}),
    "damaged or incomplete: File": zipped({"a.csv": csv()})[:-30],
    "a.csv: Line 62 is ragged": zipped({"a.csv": csv() + b"1,2\n"}),
    "Line 60 is not a whole JSON object.*cut off": json_lines()[:-9],
    "Line 1 is not a whole JSON object": json_lines()[20:],
    "JSON is damaged or cut off": answer()[:-9],
    "bad_data: parse error": b'{"status":"error","errorType":"bad_data","error":"parse error"}',
    "instant query": answer().replace(b"matrix", b"vector"),
    "no samples": answer({"metric": {}, "values": []}),
    "not as Prometheus writes it": answer({"metric": {}, "values": [1, 2]}),
    "header but no rows": STATION.encode(),
}


@pytest.mark.parametrize("message", REFUSED)
def test_the_cause_is_named(message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])
