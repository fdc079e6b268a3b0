"""Finding the time of a log, and pivoting long exports."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from cali.errors import InputError
from cali.io.tables.files import read_cells
from cali.io.tables.logs import arrange
from cali.io.tables.long import Pivoted
from cali.io.tables.options import ReadOptions
from cali.io.tables.table import Table

HOURS = pd.date_range("2025-03-01", periods=100, freq="h")
JITTER = np.random.default_rng(0).uniform(-300, 300, 300)
VALUES = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 3)).round(3), columns=list("abc"))


@pytest.fixture
def read(tmp_path):
    def arranged(frame, date_order=None, **choices):
        frame.to_csv(tmp_path / "log.csv", index=False)
        options = ReadOptions(date_order=date_order)
        return arrange(read_cells(tmp_path / "log.csv", options), options, **choices)

    return arranged


def long_form(delays=0):
    long = VALUES.assign(time=HOURS).melt("time", var_name="tag")
    long["time"] += pd.to_timedelta(delays, unit="s")
    return long.sort_values("time", kind="stable", ignore_index=True)


def wide_form(arranged):
    return Table(arranged.cells, ReadOptions(), exclude=arranged.axes).frame[list("abc")]


@pytest.mark.parametrize(
    "formats",
    [
        ["%Y-%m-%d %H:%M"],
        ["%Y/%m/%d %H:%M:%S,%f"],
        ["%d/%m/%Y %H:%M"],
        ["%m/%d/%Y %I:%M:%S %p"],
        ["%d.%m.%y %H:%M"],
        ["%d-%b-%y %H:%M:%S"],
        ["%Y%m%dT%H%M%S"],
        ["%Y%m%d%H%M"],
        ["%Y%m%d", "%H:%M"],
        ["%Y年%m月%d日 %H時%M分"],
        ["%d/%b/%Y:%H:%M:%S"],
        ["%d. März %Y %H:%M Uhr"],
        ["%d/%m/%Y", "%H.%M.%S"],
        ["%H:%M", "%Y-%m-%d"],
    ],
)
def test_spellings_of_the_time(read, formats):
    times = read(VALUES.assign(**{f"t{k}": HOURS.strftime(f) for k, f in enumerate(formats)})).times
    assert times.values.tolist() == HOURS.tolist() and not times.fault


def test_a_long_export_may_have_a_row_of_dashes_for_units(read):
    arranged = read(pd.concat([pd.DataFrame({"time": [""], "tag": "", "value": "-"}), long_form()]))
    assert wide_form(arranged).to_numpy().tolist() == VALUES.to_numpy().tolist()


def test_a_spreadsheets_days_are_noted(read):
    assert (
        "format them as dates" in read(VALUES.assign(time=45717 + np.arange(100) / 24)).times.note
    )


def test_unix_time_and_offsets(read):
    assert read(VALUES.assign(ts=HOURS.as_unit("ms").asi8)).times.values.tolist() == HOURS.tolist()
    local = pd.date_range("2025-10-25", periods=100, freq="h", tz="Europe/Oslo")
    assert read(VALUES.assign(at=local)).times.values.tolist() == local.tolist()
    assert read(VALUES.assign(at=local)[:9]).times.values[0].isoformat() == local[0].isoformat()


@pytest.mark.parametrize(
    ("spelling", "zone"),
    [
        ("%Y-%m-%dT%H:%M:%S%z", "Europe/Oslo"),
        ("%Y-%m-%dT%H:%M:%S%z[Europe/Oslo]", "Europe/Oslo"),
        ("%d.%m.%Y %H:%M %Z", "Europe/Oslo"),
        ("%d/%m/%Y %H:%M:%S %Z", "Europe/London"),
        ("%d/%b/%Y:%H:%M:%S %z", "America/St_Johns"),
        ("%a %b %d %Y %H:%M:%S GMT%z", "Europe/Oslo"),
        ("%m/%d/%Y %I:%M %p %Z", "America/Chicago"),
    ],
)
def test_times_keep_their_local_clock_across_summer_time(read, spelling, zone):
    local = pd.date_range("2025-03-05", periods=100, freq="7h", tz=zone)
    times = read(VALUES.assign(at=local.strftime(spelling))).times.on_local_clock()
    assert [pd.Timestamp(time).isoformat() for time in times] == [t.isoformat() for t in local]


def test_an_order_of_day_and_month_that_the_dates_leave_open(read):
    frame = VALUES[:4].assign(at=["01/02/2025", "02/01/2025", "03/04/2025", "04/03/2025"])
    assert "01 February 2025 or 02 January 2025" in read(frame).times.fault
    assert read(frame, "mdy").times.values[0] == pd.Timestamp("2025-01-02")


def test_a_row_without_a_time_is_named(read):
    at = HOURS.astype(str).where(HOURS[7] != HOURS, "soon")
    assert "line 9 has 'soon'" in read(VALUES.assign(at=at)).times.fault


def test_measured_times_are_not_the_time(read):
    laps = [f"1:{second:02}" for second in np.random.default_rng(0).integers(0, 60, 100)]
    assert read(VALUES.assign(lap=laps, time=VALUES["a"] + 9)).times is None


@pytest.mark.parametrize(
    ("delays", "names"),
    [
        *product([0, JITTER], [["time", "tag", "value"], ["Zeit", "Was", "Zahl"]]),
        (np.repeat([0, 1200, 2400], 100), ["time", "sensor", "x"]),
    ],
)
def test_a_long_export_becomes_the_wide_table(read, delays, names):
    long = long_form(delays)
    arranged = read(long.set_axis(names, axis=1).assign(quality=192, unit=long["tag"] + "/s"))
    np.testing.assert_array_equal(wide_form(arranged), VALUES)
    assert arranged.series is None
    np.testing.assert_array_equal(long["value"][arranged.cells.lines_of("b") - 2], VALUES["b"])


def test_no_reading_is_lost_to_repeats_or_other_rates(read):
    long = long_form(np.random.default_rng(0).uniform(0, 5000, 300).round(-3))
    long = pd.concat([long.sample(frac=0.8, random_state=0), long[:9].assign(value=7.0)])
    wide = wide_form(read(long))
    for tag, readings in long.groupby("tag")["value"]:
        assert sorted(wide[tag].dropna()) == sorted(readings)


def test_series_are_found_in_both_forms(read):
    for form in (long_form(), VALUES.assign(time=HOURS)):
        arranged = read(pd.concat([form.assign(pump="P1"), form.assign(pump="P2")]))
        assert arranged.series == "pump"
        np.testing.assert_array_equal(wide_form(arranged), pd.concat([VALUES, VALUES]))


def test_tables_that_only_look_long(read):
    shifts = pd.DataFrame({"at": HOURS, "shift": ["day", "night"] * 50, "made": VALUES["a"]})
    assert not isinstance(read(shifts).cells, Pivoted)
    assert not isinstance(read(long_form(), analysed=["value"]).cells, Pivoted)


def test_a_stray_reading_is_named_by_its_own_line(read):
    long = long_form().astype({"value": str})
    long.loc[50, "value"] = "4O5"
    with pytest.raises(InputError, match="'c' holds numbers, but line 52 has '4O5'"):
        wide_form(read(long))
