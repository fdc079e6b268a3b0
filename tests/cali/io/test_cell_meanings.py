"""Telling held values from gaps, status words from levels, and reading flags and units."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cali.inputs.quality import grades
from cali.inputs.text.kinds import TextColumn
from cali.inputs.text.sensors import as_sensor
from cali.inputs.text.units import style_of
from cali.io import read_graph
from cali.io.tables.files import read_cells
from cali.io.tables.logs import arrange
from cali.io.tables.options import ReadOptions
from cali.io.tables.table import Table

RNG = np.random.default_rng(0)
SECONDS = np.arange(1000)
WANDERING = RNG.normal(size=1000).cumsum()
STEPS = np.sort(RNG.choice(SECONDS[1:], 12, replace=False))
TAGS = {
    "fast": (SECONDS, WANDERING.round(3)),
    "slow": (SECONDS[::20], WANDERING[::20].round(3)),
    "gappy": (at := SECONDS[(SECONDS // 50 % 4 > 0) & (RNG.random(1000) < 0.9)], WANDERING[at]),
    "polled": (SECONDS[::10], SECONDS[::10] // 150 % 2 == 0),
    "switch": (np.r_[0, STEPS], np.arange(13) % 2 == 0),
    "mode": ([0, 170, 800], ["idle", "run", "idle"]),
    "set_point": ([0, 333], [40.5, 42]),
    "dead_band": (at := np.flatnonzero(np.diff(WANDERING // 2, prepend=9)), WANDERING[at] // 2),
}


@pytest.fixture
def read(tmp_path):
    def table(frame):
        frame.to_csv(tmp_path / "log.csv", index=False)
        found = arrange(read_cells(tmp_path / "log.csv", ReadOptions()), ReadOptions())
        return found, Table(found.cells, ReadOptions(), exclude=found.axes)

    return table


def export(*names):
    parts = (
        pd.DataFrame({"time": TAGS[n][0], "tag": n, "value": np.array(TAGS[n][1], object)})
        for n in names
    )
    return pd.concat(parts).sort_values("time", kind="stable")


@pytest.mark.parametrize(
    ("names", "held"),
    [
        (["fast", "slow", "gappy", "polled"], []),
        (["fast", "slow", "dead_band"], ["dead_band"]),
        (["switch", "mode"], ["switch", "mode"]),
        (TAGS, ["switch", "mode", "set_point", "dead_band"]),
    ],
)
def test_changes_are_told_from_slow_and_gappy_sensors(read, names, held):
    arranged, table = read(export(*names))
    assert arranged.cells.held == held
    for name in names:
        assert table.frame[name].count() == (
            len(table.frame) if name in held else len(TAGS[name][0])
        )


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_a_value_holds_until_the_next_of_its_own_series(read, order):
    long = export("switch", "mode", "dead_band")
    late = long[(long["tag"] != "mode") | (long["time"] > 0)]
    arranged, table = read(pd.concat([long.assign(site="a"), late.assign(site="b")])[order])
    times, sites = arranged.times.values.to_numpy(), arranged.series_labels(table.rows).to_numpy()
    expected = np.select([times >= 800, times >= 170, sites == "a"], ["idle", "run", "idle"], "")
    assert list(table.frame["mode"].astype(object).fillna("")) == list(expected)
    assert len(times) > 1900


def test_home_assistants_history(read):
    long = export("fast", "switch").replace({"value": {True: "on", False: "off"}})
    long.loc[long["time"] == STEPS[3], "value"] = "unavailable"
    stamps = pd.to_datetime(long["time"] + 1.7e9, unit="s").dt.strftime("%Y-%m-%dT%H:%M:%S.000Z")
    _, table = read(
        pd.DataFrame({"entity_id": long["tag"], "state": long["value"], "last_changed": stamps})
    )
    assert set(table.frame["switch"].cat.categories) == {"on", "off"}
    assert table.frame.isna().sum().to_dict() == {"fast": 1, "switch": STEPS[4] - STEPS[3]}
    assert "Status words in 'switch' were read as gaps: 'unavailable' (1)." in table.notes


def test_a_reading_that_is_repeated_as_text_is_one_column(read):
    long = export("fast", "slow")
    assert list(read(long.assign(vValue=long["value"]))[1].frame) == ["fast", "slow"]


def test_an_opc_ua_export_goes_by_the_time_of_its_source(read):
    long = export("fast", "switch").set_axis(["SourceTimestamp", "NodeId", "Value"], axis=1)
    long["SourceTimestamp"] = pd.to_datetime(long["SourceTimestamp"] + 1.7e9, unit="s")
    arranged, table = read(long.assign(ServerTimestamp=long.iloc[:, 0], StatusCode="Good"))
    assert arranged.times.name == "SourceTimestamp" and list(table.frame) == ["fast", "switch"]


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("quality", ["Good (192)", "UncertainLastUsableValue", "Bad_NotConnected"]),
        ("quality", [192, 64, 24]),
        ("dataintegrity", [192, 256, 516]),
        ("StatusCode", [0, 0x40900000, 0x80310000]),
        ("status", [0, 0x40900000, 0x80310000 - 2**32]),
    ],
)
def test_schemes_of_quality(name, flags):
    assert grades(name, pd.Series([flags[0], None, *flags])).tolist() == [0, 0, 0, 1, 2]


def test_only_flags_of_quality_may_have_codes_of_their_own():
    flags = pd.Series([1, 1, 3])
    assert grades("temp_qc", flags).tolist() == [0, 0, 1]
    assert not grades("door_status", flags).any()
    assert grades("IsGood", pd.Series([False, False, True])).tolist() == [2, 2, 0]


@pytest.mark.parametrize("of_log", [True, False])
@pytest.mark.parametrize(
    "levels",
    [["1", "2", "3", "auto"], ["Good", "Bad"], ["12A", "12B", "7"], ["low", "high", "unknown"]],
)
def test_categories_and_mixed_codes_stay(levels, of_log):
    column = TextColumn("c", pa.chunked_array([levels * 30]), ())
    assert as_sensor(column, of_log) == (column, [])


@given(
    st.lists(
        st.tuples(st.integers(-99_999, 99_999), st.sampled_from([" mA", " A", "kA"])), min_size=1
    )
)
def test_a_number_in_any_prefix_is_written_as_it_was_read(cells):
    style, texts = style_of([" mA", " A", "kA"]), [f"{n / 100:.2f}{unit}" for n, unit in cells]
    values = style.parse(pa.chunked_array([texts]))
    assert style.spell(values, ["1.25 mA", "1.25 A", "1.25kA"], cells=texts) == texts


def test_an_edge_list_with_ids_and_labels_takes_those_that_fit(tmp_path):
    (path := tmp_path / "edges.csv").write_text(
        "source_id,target_id,source_label,target_label\nT1,T2,a,b\n"
    )
    for columns in (["a", "b"], ["T1", "T2"]):
        assert list(read_graph(path, columns).edges) == [tuple(columns)]
    assert list(read_graph(path).edges) == [("a", "b")]
