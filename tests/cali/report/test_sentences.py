import re
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from cali import CALIPlus, InputError
from cali.report import evidence, render_report
from cali.report.sentences import _adverb


def by_cell(model, explanation):
    findings = explanation.findings
    cells = zip(findings["row"], findings["column"], strict=True)
    return dict(zip(cells, evidence(model, explanation, len(findings)), strict=True))


def test_a_recording_error_names_only_the_child_that_agrees(either):
    pattern = (
        r"time is 94\.7 where distance suggests about ([\d.]+), and fare agrees with \1: "
        r"(very )?probably recorded wrongly\."
    )
    match = re.fullmatch(pattern, by_cell(*either)[10, "time"])
    assert float(match[1]) == pytest.approx(15, abs=0.5)


def test_the_children_of_a_real_change_agree_with_the_recorded_value(plus):
    assert re.search(r"and fare agrees with 33: .*a real change", by_cell(*plus)[20, "time"])


def test_a_sink_says_why_its_kind_is_unknown(either):
    assert "No column depends on fare" in by_cell(*either)[30, "fare"]


def test_an_open_direction_is_given_as_the_reason(unsettled):
    sentences = by_cell(*unsettled)
    for row, name in [(10, "time"), (30, "fare")]:
        assert f"do not settle whether any column depends on {name}" in sentences[row, name]
        assert "missing" not in sentences[row, name]


def test_a_trusted_column_gives_trust_as_the_reason(trips):
    edges = [("distance", "time"), ("time", "fare")]
    model = CALIPlus(edges, trusted="fare", n_jobs=1).fit(trips)
    sentence = by_cell(model, model.explain(trips))[30, "fare"]
    assert sentence.endswith("an anomaly. fare is trusted, so it counts as a real change.")


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("measurement", "which suits distance, but the rest of the row points to about"),
        ("mechanistic", "which suits distance, though the row as a whole is unusual"),
        ("undetermined", "which suits distance, though the row as a whole is unusual"),
    ],
)
def test_a_finding_that_its_neighbours_do_not_see_rests_on_the_row(plus, with_mixture, kind, words):
    model, result = plus
    row = (result.observed["time"] - result.expected["time"]).abs().idxmin()
    kinds = result.kinds.copy()
    kinds.loc[row, "time"] = kind
    assert words in by_cell(with_mixture(model), replace(result, kinds=kinds))[row, "time"]


def test_given_rates_are_the_reason_for_a_kind_at_a_sink(trips):
    rates = {"fare": {"measurement": 0.01, "mechanistic": 0.0}}
    model = CALIPlus([("distance", "time"), ("time", "fare")], rates=rates, without=["slips"]).fit(
        trips
    )
    result = model.explain(trips)
    assert "the rates that were given settle the kind" in by_cell(model, result)[30, "fare"]
    assert "No column depends on weather_index," in render_report(model, result, title="Trips")


def test_missing_children_are_no_witnesses(plus, trips):
    model, _ = plus
    row = trips.loc[[10]].assign(fare=np.nan, weather_index=np.nan)
    assert "depend on time are missing" in evidence(model, model.explain(row), 1)[0]


def test_a_child_that_fits_neither_value_does_not_agree(plus, trips):
    model, _ = plus
    sentence = by_cell(model, model.explain(trips.loc[[10]].assign(fare=-500.0)))[10, "time"]
    assert "agree" not in sentence


def test_a_missing_parent_is_marked_as_an_estimate(plus, trips):
    model, _ = plus
    row = trips.loc[[10]].assign(distance=np.nan)
    assert "distance (as estimated) suggests" in evidence(model, model.explain(row), 1)[0]


def test_rival_findings_in_one_row_say_so(explain, trips):
    frame = trips[["distance", "time", "fare"]].copy()
    frame.loc[20] = 2, 24, 51  # a wrong distance, or a slow trip
    graph_alone = partial(CALIPlus, without=["regimes"])
    sentences = by_cell(*explain(frame, [("distance", "time"), ("time", "fare")], graph_alone))
    assert "would be ordinary with distance repaired" in sentences[20, "time"]


def test_a_row_gets_the_same_sentence_alone(either, trips):
    model, explanation = either
    alone = evidence(model, model.explain(trips.loc[[10]]), 1)
    assert alone == [by_cell(model, explanation)[10, "time"]]


def test_a_learned_graph_never_makes_a_kind_very_probable(trips):
    model = CALIPlus(order=["distance", "time", "fare"], n_jobs=1).fit(trips)
    assert by_cell(model, model.explain(trips))[10, "time"].endswith(": probably recorded wrongly.")


@pytest.mark.parametrize(
    ("p_anomalous", "share", "adverb"),
    [
        (1, 0.99, "very probably"),
        (0.9, 0.9, "probably"),
        (0.5, 1, "possibly"),
        (None, 1, "probably"),
    ],
)
def test_certainty_follows_the_probability_of_the_kind(p_anomalous, share, adverb):
    assert _adverb(p_anomalous, share) == adverb


def test_categories_constants_and_huge_values_are_quoted_as_they_are(mixed):
    text = "\n".join(evidence(*mixed, 100))
    for start in (
        "3 is 1e+12 ",
        "heat / °C is -1e+300 ",
        "constant is 8 where 7 ",
        "shift is “day”",
    ):
        assert start in text
    assert "nan" not in text


def test_n_bounds_the_sentences(plus):
    assert [len(evidence(*plus, n)) for n in (0, 2, 999)] == [0, 2, len(plus[1].findings)]
    with pytest.raises(InputError, match="n must"):
        evidence(*plus, -1)


def test_another_models_explanation_is_refused(plus, mixed):
    with pytest.raises(InputError, match="another graph"):
        evidence(plus[0], mixed[1], 1)
    with pytest.raises(InputError, match="fitted model"):
        evidence(CALIPlus(), plus[1], 1)


def test_an_undetermined_finding_quotes_what_the_findings_expect(plus):
    model, result = plus
    expected = result.expected.copy()
    expected.loc[30, "fare"] = 3.0
    sentence = by_cell(model, replace(result, expected=expected))[30, "fare"]
    assert re.search(r"the rest of the row points to about 3(\.0+)?:", sentence)
    assert "rest of the row" not in by_cell(*plus)[30, "fare"]


def test_an_unclear_kind_names_the_one_that_it_is_counted_under(plus):
    model, result = plus
    unsure = replace(result, confidence=result.confidence.clip(upper=0.3))
    assert by_cell(model, unsure)[10, "time"].endswith("but more likely recorded wrongly.")
