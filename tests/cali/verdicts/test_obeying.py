import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cali
from cali.report import render_report
from cali.results.checksums import checksum
from cali.verdicts.retyped import is_same

KIND_OF = {"wrong": "measurement", "real": "mechanistic", "fine": "clean"}


def say(row, column, verdict, **more):
    return {"row": row, "column": column, "verdict": verdict, **more}


def unapplied(result):
    return " ".join(it.message for it in result.warnings if it.code == "verdict_not_applied")


@pytest.mark.parametrize("verdict", KIND_OF)
@pytest.mark.parametrize(("row", "column"), [(10, "b"), (20, "b"), (30, "d"), (40, "c")])
def test_a_verdict_is_obeyed_whatever_the_model_found(model, spoiled, row, column, verdict):
    plain, result = model.explain(spoiled), model.explain(spoiled, [say(row, column, verdict)])
    assert result.kinds.loc[row, column] == KIND_OF[verdict]
    assert result.applied.loc[row, column] == (verdict == "wrong")
    assert (result.repaired.loc[row, column] != spoiled.loc[row, column]) == (verdict == "wrong")
    assert result.verdict_at(row, "abcd".index(column)) == verdict
    for name in ("kinds", "scores", "expected"):
        pd.testing.assert_frame_equal(*(getattr(it, name).drop(row) for it in (result, plain)))
    pd.testing.assert_frame_equal(result.observed, plain.observed)
    assert len(result.repairs) == (result.kinds == "measurement").to_numpy().sum()


def test_agreeing_applies_the_proposal_that_was_shown(model, spoiled):
    cautious = cali.CALIPlus(model.graph, repair_from=1.0).fit(spoiled)
    proposal = cautious.explain(spoiled).repairs.query("row == 10").iloc[0]
    repair = cautious.explain(spoiled, [say(10, "b", "wrong")]).repairs.query("row == 10").iloc[0]
    assert repair["applied"] and repair.drop("applied").equals(proposal.drop("applied"))


def test_an_error_at_a_sink_is_estimated(model, spoiled):
    repair = model.explain(spoiled, [say(30, "d", "wrong")]).repairs.query("row == 30").iloc[0]
    assert repair["lower"] < spoiled.loc[30, "d"] - 4 < repair["upper"] < spoiled.loc[30, "d"] - 3


def test_a_given_value_is_written_as_it_is(model, spoiled):
    verdicts = [say(10, "b", "wrong", value=50.123), say(11, "site", "wrong", value="east")]
    repaired = cali.explain(spoiled, model.graph, verdicts=verdicts).repaired
    assert (repaired.loc[10, "b"], repaired.loc[11, "site"]) == (50.123, "east")
    assert repaired["batch_id"].equals(spoiled["batch_id"])


def test_the_blame_leaves_other_cells_once_the_true_error_is_known(model, spoiled):
    frame = spoiled.copy()
    frame.loc[50, ["c", "d"]] -= 4
    assert model.explain(frame).kinds.loc[50, "c"] == "mechanistic"
    verdicts = [say(50, name, "wrong", value=spoiled.loc[50, name]) for name in "d"]
    assert model.explain(frame, verdicts).kinds.loc[50, "c"] == "measurement"


def test_a_wrong_one_of_two_levels_becomes_the_other(model, spoiled):
    row = int(spoiled["a"].idxmax())
    assert model.explain(spoiled, [say(row, "site", "wrong")]).repaired.loc[row, "site"] == "south"


def test_a_wrong_cell_without_any_estimate_is_named_and_left(spoiled):
    frame = spoiled[["a", "b"]].assign(grade=pd.qcut(spoiled["a"], 3, labels=False))
    row = int(frame["a"].idxmax())
    result = cali.explain(
        frame, [("a", "b"), ("a", "grade")], verdicts=[say(row, "grade", "wrong")]
    )
    assert result.repaired.loc[row, "grade"] == 2 and "give a value" in unapplied(result)
    assert result.repairs.set_index("row")["repaired"].isna()[row]


def test_a_verdict_on_a_changed_cell_is_named_and_not_applied(model, spoiled):
    verdicts = model.explain(spoiled).findings.assign(verdict="fine")
    frame = spoiled.copy()
    frame.loc[10, "b"] += 0.01
    result = model.explain(frame, verdicts)
    assert result.findings[["row", "column"]].to_numpy().tolist() == [[10, "b"]]
    assert "'b', row 10 (it was" in unapplied(result)
    assert unapplied(pickle.loads(pickle.dumps(result))) == unapplied(result)
    assert "row 10 (it was" in render_report(model, result, title="t")


def test_an_id_finds_its_row_after_sorting(model, spoiled):
    verdicts = [say(10, "b", "fine", id=10, observed=spoiled.loc[10, "b"])]
    result = model.explain(spoiled[::-1].reset_index(drop=True), verdicts)
    assert result.kinds.loc[len(spoiled) - 11, "b"] == "clean" and not unapplied(result)


@pytest.mark.parametrize(
    ("verdicts", "words"),
    [
        ([say(10, "b", "wrnog")], "Did you mean 'wrong'"),
        ([say(10, "b", "fine", value=3)], "Only 'wrong' takes"),
        ([say(10, "b", "wrong", value="many")], "holds numbers"),
        ([say(10, "b", None, value=3)], "no verdict"),
        ([say(10, "b", "fine"), say(10, "b", "real")], "verdict 1 and verdict 2 disagree"),
        ([{"row": 1, "column": "b"}], "no column 'verdict'"),
        ([{"column": "b", "verdict": "fine"}], "needs a column and a row"),
        ([{"column": "b", "verdict": "fine", "start": 1, "end": 2}], "no log"),
        ("absent.csv", "absent.csv"),
    ],
)
def test_bad_verdicts_are_refused(model, spoiled, verdicts, words):
    with pytest.raises(cali.InputError, match=words):
        model.explain(spoiled, verdicts)


def test_unknown_rows_and_columns_are_named(model, spoiled):
    words = unapplied(model.explain(spoiled, [say(9999, "b", "fine"), say(1, "z", "fine")]))
    assert "row 9999 (there is no such row)" in words and "no such column" in words


@pytest.mark.parametrize(
    ("written", "cell", "same"),
    [
        ("1234,5", 1234.5, True),
        ("0.123456789", 0.1234567891234, True),
        ("1.23457E+11", 123456789012.0, True),
        ("TRUE", True, True),
        ("7", "007", True),
        ("'=a", "=a", True),
        ("04.03.2025", "2025-03-04", True),
        ("1.1", np.float32(1.1), True),
        ("12", 12.4, False),
        ("1234567890", 1234567891, False),
        ("boston", "Boston", False),
        ("3", np.nan, False),
    ],
)
def test_a_value_is_known_again_as_a_spreadsheet_writes_it(written, cell, same):
    assert is_same(written, cell) == same


@given(st.floats(-1e15, 1e15).filter(lambda x: abs(x) > 1e-9))
@settings(max_examples=60, derandomize=True, deadline=None)
def test_a_number_is_itself_and_not_its_neighbour(number):
    assert is_same(repr(number).replace(".", ","), number, ",")
    assert not is_same(repr(number), number * 1.001)


def span(log, first, last, verdict, column="temp", **more):
    ends = {"start": log["time"][first], "end": log["time"][last]}
    return {"column": column, "verdict": verdict, **ends, **more}


@pytest.mark.parametrize("verdict", KIND_OF)
def test_an_episode_takes_its_verdict(log_model, pump, verdict):
    plain = log_model.explain(pump)
    assert plain.episodes["kind"].tolist() == ["measurement"]
    result = log_model.explain(pump, plain.episodes.assign(verdict=verdict))
    assert set(result.kinds["temp"][903:943]) == {KIND_OF[verdict]}
    expected = [[KIND_OF[verdict], 40, 1.0]] * (verdict != "fine")
    assert result.episodes[["kind", "rows", "probability"]].to_numpy().tolist() == expected
    assert result.repaired.equals(pump) == (verdict != "wrong")
    render_report(log_model, result, title="t")


def test_a_verdict_on_an_episode_whose_readings_changed_is_named(log_model, pump):
    verdicts = log_model.explain(pump).episodes.assign(verdict="fine")
    result = log_model.explain(pump.assign(temp=pump["temp"] + (pump.index == 920)), verdicts)
    assert len(result.episodes) == 1 and "readings have changed" in unapplied(result)


def test_a_stretch_that_the_model_missed_is_repaired_from_the_others(log_model, pump):
    log = pump.copy()
    log.loc[1200:1209, "power"] += 0.4
    result = log_model.explain(log, [span(log, 1200, 1209, "wrong", "power")])
    assert result.applied["power"].sum() == 10 and len(result.episodes) == 2
    assert abs((result.repaired["power"] - pump["power"])[1200:1210].mean()) < 0.2
    render_report(log_model, result, title="t")


def test_a_narrower_verdict_prevails_and_splits_an_episode(log_model, pump):
    verdicts = [span(pump, 910, 919, "fine"), span(pump, 903, 929, "real")]
    episodes = log_model.explain(pump, verdicts).episodes.sort_values("start")
    assert episodes["rows"].tolist() == [7, 10, 13]
    assert episodes["kind"].tolist() == ["mechanistic", "mechanistic", "measurement"]


def test_the_findings_of_a_log_serve_as_verdicts_too(log_model, pump):
    verdicts = log_model.explain(pump).findings.assign(verdict="real")
    episodes = log_model.explain(pump, verdicts).episodes
    assert episodes[["kind", "shape", "rows"]].to_numpy().tolist() == [["mechanistic", "step", 40]]


def test_a_verdict_holds_for_its_own_series_and_in_any_order_of_rows(pump):
    both = pd.concat([pump.assign(unit="x"), pump.assign(unit="y")], ignore_index=True)
    model, log = (
        cali.CALITime(time="time", series="unit").fit(both),
        both.sample(frac=1, random_state=0),
    )
    result = model.explain(log, [span(pump, 903, 942, "fine", series="y")])
    assert result.episodes["series"].tolist() == ["x"]
    with pytest.raises(cali.InputError, match="several series"):
        model.explain(log, [span(pump, 903, 942, "fine")])


def test_times_with_a_zone_and_whole_days(log_model, pump):
    log = pump.assign(time=pump["time"].dt.tz_localize("Europe/Berlin"))
    for start, end in [
        ("2025-03-04 02:30:30", "2025-03-04 02:37"),
        ("2025-03-04T01:30:30Z", "2025-03-04T01:37:00Z"),
        ("2025-03-04", "2025-03-04"),
    ]:
        verdict = {"column": "temp", "verdict": "fine", "start": start, "end": end}
        assert log_model.explain(log, [verdict]).episodes.empty


def test_a_checksum_singles_out_one_of_the_rows_that_share_a_time(log_model, pump):
    log = pump.assign(time=pump["time"].dt.floor("30s"))
    verdict = span(log, 500, 500, "wrong", value=1, rows=1, checksum=checksum(log["temp"][500:501]))
    assert np.flatnonzero(log_model.explain(log, [verdict]).repaired["temp"] == 1).tolist() == [500]


@pytest.mark.parametrize("form", [str, lambda it: f"{it:%d.%m.%Y %H:%M:%S}", lambda it: it])
def test_a_true_date_is_written_whole_and_as_its_column_writes_them(form, clean_table):
    sent = pd.date_range("2024-01-01 09:00", periods=200, freq="25h")
    dates = {"sent": sent, "arrived": sent + pd.Timedelta(days=2)}
    frame = clean_table(0, 200).assign(**{name: it.map(form) for name, it in dates.items()})
    verdict = say(20, "arrived", "wrong", value="2024-01-15 10:00:01")
    repaired = cali.explain(frame, [("a", "b")], verdicts=[verdict]).repaired
    assert repaired.loc[20, "arrived"] == form(pd.Timestamp("2024-01-15 10:00:01"))
