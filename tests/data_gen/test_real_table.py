"""The public tables, and the errors planted in them."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cali import InputError
from data_gen.real_table import RealTable
from data_gen.recording_errors import RECORDING_ERRORS
from data_gen.tables import TABLES


@pytest.fixture
def serve(server, monkeypatch):
    """Puts a text in the place of a table's published file."""

    def publish(name, text):
        server.content, table = text.encode(), TABLES[name]
        url = f"http://127.0.0.1:{server.server_port}/{table.file.file_name}"
        file = replace(table.file, url=url, md5=hashlib.md5(server.content).hexdigest())
        monkeypatch.setitem(TABLES, name, replace(table, file=file))

    return publish


@pytest.fixture
def source(serve):
    rng = np.random.default_rng(0)
    columns = {
        "normal": rng.normal(5, 1, 1200).round(2),
        "flat": rng.uniform(1, 2, 1200),  # its middle values have none 2 sd away
        "count": rng.poisson(0.5, 1200),
        "constant": 0,
    }
    serve("concrete", pd.DataFrame(columns).to_csv(index=False))
    return RealTable("concrete", n_rows=1000, contamination=0.2)


def planted(source, error):
    """For each wrong cell: its column, the true value, the recorded one, and their distance."""
    data = replace(source, error=error).generate(0)
    rows, columns = np.nonzero(data.measurement)
    true, recorded = (table.to_numpy()[rows, columns] for table in (data.true_values, data.frame))
    sds = (recorded - true) / data.true_values.std().to_numpy()[columns]
    cells = {"column": data.frame.columns[columns], "true": true, "recorded": recorded, "sds": sds}
    return data, pd.DataFrame(cells)


@pytest.mark.parametrize("error", RECORDING_ERRORS)
def test_exactly_the_labelled_cells_differ_one_a_row(source, error):
    data, cells = planted(source, error)
    np.testing.assert_array_equal(data.frame != data.true_values, data.measurement)
    assert len(cells) == data.anomalous_rows.sum() == 200
    assert data.graph is None and not data.mechanistic.any()
    pd.testing.assert_frame_equal(data.true_values, source.generate(0).true_values)
    assert data.rates.measurement.sum() == pytest.approx(0.2)
    np.testing.assert_allclose(data.rates.measurement, data.measurement.mean(axis=0), atol=0.02)


def test_a_swap_is_a_far_value_of_the_same_column(source):
    data, cells = planted(source, "swap")
    assert cells.sds.abs().min() >= 2
    assert all(cell.recorded in set(data.true_values[cell.column]) for cell in cells.itertuples())


def test_an_offset_goes_either_way_and_keeps_the_columns_digits(source):
    _, cells = planted(source, "offset")
    assert cells.sds.abs().min() >= 2 and set(np.sign(cells.sds)) == {-1, 1}
    assert cells.query("column == 'flat'").sds.abs().max() <= 4
    for column, decimals in {"normal": 2, "count": 0}.items():
        recorded = cells.recorded[cells.column == column]
        assert len(recorded) and recorded.equals(recorded.round(decimals))


def test_slipped_points_and_zeros(source):
    _, slipped = planted(source, "decimal")
    assert set((slipped.recorded / slipped.true).round(9)) == {0.1, 10}
    assert set(planted(source, "zero")[1].recorded) == {0}


def test_a_seed_repeats_and_a_short_table_is_shuffled_whole(source, server):
    pd.testing.assert_frame_equal(source.generate(3).frame, source.generate(3).frame)
    first, second = (replace(source, n_rows=5000).generate(seed).true_values for seed in (0, 1))
    assert sorted(first.flat) == sorted(second.flat) and len(first) == 1200
    assert not first.equals(second)
    assert server.requests == ["/concrete.csv"]


def test_too_few_rows_that_can_take_the_error_are_refused(serve):
    serve("concrete", "a\n0\n0\n0\n1\n")
    with pytest.raises(InputError, match="Only 1 of these 4 rows"):
        RealTable("concrete", "zero", contamination=0.5).generate(0)


@pytest.mark.parametrize("field", ["table", "error", "n_rows", "contamination"])
def test_a_mistyped_setting_is_refused(field):
    with pytest.raises(InputError, match=field):
        RealTable(**{field: "mistyped"})


def test_air_quality_loses_its_codes_for_missing_and_its_empty_edges(serve):
    lines = ["Date;CO(GT);NMHC(GT);AH;;", "d;2,5;-200;0,5;;", "d;-200,0;1;0,7;;", ";;;;;"]
    serve("air_quality", "\n".join(lines))
    assert TABLES["air_quality"].read().to_dict("list") == {"CO(GT)": [2.5], "AH": [0.5]}


@pytest.mark.parametrize(("name", "message"), [("other", "missing"), ("concrete.csv", "checksum")])
def test_a_bad_data_dir_is_refused_offline(source, server, tmp_path, monkeypatch, name, message):
    monkeypatch.setenv("CALI_DATA_DIR", str(tmp_path))
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / name).write_text("a\n1\n")
    with pytest.raises(InputError, match=message):
        source.check()
    assert not server.requests


@pytest.mark.parametrize(
    ("name", "shape"),
    {
        "abalone": (4177, 8),
        "concrete": (1030, 9),
        "red_wine": (1599, 11),
        "air_quality": (6941, 12),
        "beijing": (41757, 7),
    }.items(),
)
def test_the_real_tables(name, shape):
    root = os.environ.get("CALI_DATA_DIR")
    if not (root and (Path(root) / "tables").is_dir()):
        pytest.skip("CALI_DATA_DIR has no folder tables")
    table = TABLES[name].read()
    assert table.shape == shape and (table > -200).all(axis=None)
    assert RealTable(name).generate(0).measurement.sum() == round(0.05 * min(shape[0], 2000))
