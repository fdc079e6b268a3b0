"""A watch reads logs as people write them, and names the lines that it skips."""

import numpy as np
import pandas as pd
import pytest

from cali.errors import InputError


def csv(frame, form=None, **options):
    frame = frame.assign(time=pd.to_datetime(frame["time"]).dt.strftime(form)) if form else frame
    return frame.to_csv(index=False, **options)


def long(frame):
    readings = frame.melt("time", var_name="tag").sort_values("time", kind="stable")
    return readings.to_csv(index=False)


def with_remarks(frame):
    return csv(frame.assign(remark=np.where(frame.index % 3, "é", 'a "€",\nb')))


def in_bar_and_millibar(column):
    return [f"{1000 * it:.0f} mbar" if k % 7 == 6 else f"{it} bar" for k, it in enumerate(column)]


def changes(frame):
    frame = frame.set_index("time").div(4).round().mul(4)
    return long(frame.where(frame.diff() != 0).reset_index()).splitlines(keepends=True)


def toa5(frame):
    names, rows = csv(frame, quoting=2).split("\n", 1)
    return f'"TOA5","Plant","CR1000"\n{names}\n"TS"{",m" * 8}\n""{",Avg" * 8}\n{rows}'


def by_source(frame):
    halves = frame.iloc[:, :4], frame.drop(columns=frame.columns[1:4])
    lines = (it.to_json(orient="records", lines=True).splitlines(True) for it in halves)
    return "".join(first + second for first, second in zip(*lines, strict=True))


def unix(frame):
    seconds = (pd.to_datetime(frame["time"]) - pd.Timestamp(0)).dt.total_seconds()
    return csv(frame.assign(time=seconds.astype(int)))


FORMS = {
    "German": lambda it: csv(it, "%d.%m.%Y %H:%M", sep=";", decimal=",", lineterminator="\r\n"),
    "day first": lambda it: csv(it, "%d/%m/%Y %H:%M"),
    "month first": lambda it: csv(it, "%m/%d/%y %I:%M %p"),
    "UTF-16": lambda it: csv(it, sep="\t").encode("utf-16"),
    "mark": lambda it: csv(it).encode("utf-8-sig"),
    "cp1252": lambda it: with_remarks(it).encode("cp1252"),
    "quotes": with_remarks,
    "titles": lambda it: "Export of plant 1\n\n" + csv(it),
    "trailing delimiter": lambda it: csv(it).replace("\n", ",\n"),
    "three decimals": lambda it: csv(it, sep=";", decimal=",", float_format="%.3f"),
    "units": lambda it: csv(it.assign(pressure=it["pressure"].astype(str) + " bar")),
    "date and clock": lambda it: csv(it).replace("time", "date,clock").replace(" ", ","),
    "prefixes": lambda it: csv(it.assign(pressure=in_bar_and_millibar(it["pressure"]))),
    "Unix time": unix,
    "long": long,
    "TOA5": toa5,
    "JSON Lines": lambda it: it.to_json(orient="records", lines=True),
    "JSON by source": lambda it: by_source(it).replace("\n", "\r\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_events_when_cut_anywhere(watch, frame, expected, form):
    content = FORMS[form](frame)
    cuts = [41, 201, len(content) // 3, len(content) // 2 + 1]
    assert watch.in_parts(content, cuts) == expected
    assert not [it for it in watch.warnings if "skipped" in it]


def test_it_waits_within_a_quoted_field_and_within_a_character(watch, frame, expected):
    content = with_remarks(frame).encode()
    euro = content.index("€".encode(), 5_000)
    assert watch.in_parts(content, [euro + 1, euro + 7, euro + 8]) == expected
    assert not [it for it in watch.warnings if "skipped" in it]


def test_dates_that_read_two_ways_wait_for_one_that_tells(new_watch, frame):
    later = frame.assign(time=pd.to_datetime(frame["time"]) + pd.Timedelta(days=2))
    text, watch = csv(later, "%d/%m/%Y %H:%M"), new_watch()
    assert watch.in_parts(text, [6_000]) == new_watch().whole(csv(later))
    assert "--date-order" in watch.warnings[0]
    with pytest.raises(InputError, match="--date-order"):
        new_watch().whole(text[:6_000])
    assert new_watch().whole(text[:6_000], date_order="dmy") == watch.events[:1]


def test_times_keep_their_zone(new_watch, frame):
    assert new_watch().whole(csv(frame, "%FT%T+02:00"))[0]["start"] == "2025-03-03T23:30:00+02:00"
    events = new_watch().whole(csv(frame), zone="Europe/Oslo")
    assert events[0]["start"] == "2025-03-04T00:30:00+01:00"


def test_times_of_day_go_on_past_midnight(watch, frame):
    events = watch.in_parts(csv(frame, "%H:%M:%S"), [3_000, 7_000])
    assert [it["start"] for it in events[::2]] == [23.5 * 3600, 25 * 3600]


def test_a_clock_may_be_put_back_an_hour(watch, frame):
    times = pd.to_datetime(frame["time"]) - pd.to_timedelta((frame.index >= 140) * 1, unit="h")
    text = csv(frame.assign(time=times))
    assert len(watch.in_parts(text, [len("".join(text.splitlines(True)[:142]))])) == 4
    assert ["goes back" in it for it in watch.warnings] == [True]


BAD = {
    "fields": "2025-03-03 23:00,1,2\n",
    "no time": "yesterday,1,2,3,4,5,6,7,8\n",
    "no time like": "17,1,2,3,4,5,6,7,8\n",
    "no time like the others ('9999": "9999-12-31 23:59,1,2,3,4,5,6,7,8\n",
    "no time like the others ('Z2025": "Z2025-03-03 23:09,1,2,3,4,5,6,7,8\n",
    "no number for 'coolant_flow'": "2025-03-03 23:09,1,2.3.4,3,4,5,6,7,8\n",
    "late": "2025-03-03 22:30,1,2,3,4,5,6,7,8\n",
    "late (2025-03-03T22:09": "2025-03-03 22:09,1,2,3,4,5,6,7,8\n",  # as if the clock went back
    "far in the future": "2045-03-03 23:09,1,2,3,4,5,6,7,8\n",
    "quote": '2025-03-03 23:09,"1,2,3,4,5,6,7,8\n',
    "header's 9": "\udcff\udcfe\0\x1b[2J\n",
}


@pytest.mark.parametrize("reason", BAD)
@pytest.mark.parametrize("comes_last", [False, True])
def test_a_bad_row_is_named_and_changes_nothing(watch, lines, expected, reason, comes_last):
    before = "".join([*lines[:50], BAD[reason]]).encode(errors="surrogateescape")
    content = before + "".join(lines[50:]).encode()
    assert watch.in_parts(content, [len(before)] * comes_last) == expected
    (named,) = (it for it in watch.warnings if "skipped" in it)
    assert "line 51:" in named and reason in named


def test_a_broken_line_of_json_is_named(watch, frame, expected):
    lines = FORMS["JSON Lines"](frame).splitlines(keepends=True)
    assert watch.whole("".join([*lines[:50], lines[50][:30] + "\n", *lines[50:]])) == expected
    assert ["line 51: skipped" in it for it in watch.warnings] == [True]


def test_a_first_row_may_be_far_in_the_future(watch, lines, expected):
    assert watch.whole("".join([lines[0], BAD["far in the future"], *lines[1:]])) == expected
    assert "line 2:" in watch.warnings[0]


def test_a_real_pause_loses_no_row(watch, frame):
    times = pd.to_datetime(frame["time"]) + pd.to_timedelta((frame.index >= 30) * 9, unit="D")
    assert len(watch.whole(csv(frame.assign(time=times)))) == 4 and not watch.warnings


def test_rows_that_are_sent_again_are_named_together(watch, lines, expected):
    assert watch.whole("".join(lines[:100] + lines[1:])) == expected
    assert ["lines 101 to 199" in it for it in watch.warnings] == [True]


def test_a_wrong_time_in_a_long_export_does_not_split_a_row(watch, frame, expected):
    lines = long(frame).splitlines(keepends=True)
    lines[600:600] = ["2045-01-01 00:00,output,1\n", "2025-03-03 01:00,pressure,1\n"]
    assert watch.whole("".join(lines)) == expected
    assert ["line 601:" in watch.warnings[0], "line 602:" in watch.warnings[1]] == [True, True]


def test_a_header_may_repeat_with_its_columns_in_another_order(watch, frame, expected):
    text = csv(frame[:50]) + csv(frame[50:90]) + csv(frame[90:120].iloc[:, ::-1])
    text += csv(frame[120:150]) + csv(frame[150:], sep=";")
    assert watch.whole(text) == expected and not watch.warnings


def test_status_words_and_bad_flags_make_gaps(watch, frame):
    frame = frame.astype(object).assign(energy_use_quality=192)
    frame.loc[160, "energy_use_quality"], frame.loc[20:22, "output"] = 0, "I/O Timeout"
    assert [it["column"] for it in watch.whole(csv(frame))] == ["temperature"] * 2
    assert ["line 22:" in watch.warnings[0], "line 162:" in watch.warnings[1]] == [True, True]


def test_the_reading_options_hold(watch, frame):
    frame = frame.astype(object)
    frame.loc[160, "energy_use"], frame.loc[20, "output"] = -999, "4x4"
    assert len(watch.whole(csv(frame), missing=["-999"], stray_as_missing=True)) == 2
    assert not [it for it in watch.warnings if "skipped" in it]


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda it: csv(it.drop(columns="output")), "column 'output'"),
        (lambda it: csv(it[:9]) + csv(it[9:].drop(columns="output")), "line 11 lacks"),
        (lambda it: csv(it.drop(columns="time")), "--time"),
        (lambda it: csv(it[::-1]), "newest first"),
        (lambda it: it.melt("time", var_name="tag").to_csv(index=False), "by tag"),
        (lambda it: "".join(k for k in changes(it) if not k.endswith(",\n")), "only changes"),
        (lambda it: csv(pd.concat([it.assign(site="a"), it.assign(site="b")])), "--series"),
        (lambda it: it.to_json(orient="records"), "one JSON document"),
        (lambda it: it.to_parquet(), "Parquet"),
    ],
)
def test_what_cannot_be_followed_is_refused(watch, frame, write, cause):
    with pytest.raises(InputError, match=cause):
        watch.in_parts(write(frame), [])
