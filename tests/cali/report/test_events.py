"""A log's events and episodes in words."""

from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

from cali.report.episodes import Narrator
from cali.report.events import count_events, events_of, leading_events
from cali.report.moments import period

ALIKE = {"shape": "frozen", "kind": "measurement", "event": 0}


def first_event(result):
    return events_of(Narrator(result), [0])[0]


def test_episodes_that_do_the_same_share_a_sentence_as_sure_as_the_least(relabel):
    result = relabel(**ALIKE, probability=[0.99, 0.99, 0.6, 0.99])
    sentence = first_event(result).sentence
    assert sentence.endswith("are frozen, in 4 episodes: possibly sensor faults.")
    assert all(sentence.count(name) == 1 for name in result.episodes["column"])


def test_a_mixed_event_leads_with_its_worst_and_counts_the_others(relabel):
    kinds = ["measurement", "undetermined", "undetermined", "mechanistic"]
    result = relabel(**ALIKE | {"kind": kinds})
    event = first_event(result)
    assert event.sentence.startswith(f"{result.episodes['column'][0]} is frozen for")
    assert "With it come 1 process change and 2 undetermined episodes, in " in event.sentence
    assert event.period == period(result.episodes["start"].min(), result.episodes["end"].max())


def test_a_change_that_stays_has_no_end(relabel):
    result = relabel(open=[True, False, False, False])
    event = first_event(result)
    assert event.period.startswith("since ") and "rows so far" in event.sentence
    assert count_events(result) == (4, 1) and "still going on" in result._repr_html_()
    together = first_event(relabel(open=[True, False, False, False], event=0))
    assert together.sentence.endswith(f"It goes on in {result.episodes['column'][0]}.")


@pytest.mark.parametrize(
    ("kind", "probability", "learned", "verdict"),
    [
        ("measurement", 0.99, False, "very probably a sensor fault."),
        ("measurement", 0.99, True, "probably a sensor fault."),
        ("mechanistic", 0.55, False, "possibly a process change."),
        ("undetermined", 0.8, False, "probably an anomaly, of unclear kind."),
        ("undetermined", 0.3, True, "possibly an anomaly, of unclear kind."),
    ],
)
def test_words_follow_the_probability(relabel, kind, probability, learned, verdict):
    result = replace(relabel(kind=kind, probability=probability), graph_learned=learned)
    sentence = first_event(result).sentence
    assert sentence.endswith(f": {verdict}")
    assert kind != "undetermined" or not ("contradict" in sentence or "follow" in sentence)


@pytest.mark.parametrize(("shape", "words"), [("offset", "too high"), ("frozen", "is frozen")])
def test_only_a_sensor_fault_is_worded_as_one(relabel, shape, words):
    for kind in ("measurement", "mechanistic", "undetermined"):
        sentence = first_event(relabel(kind=kind, shape=shape, size=2.0)).sentence
        assert (words in sentence) == (kind == "measurement")


def test_the_leading_events_have_room_for_open_ones_and_other_columns():
    found = pd.DataFrame({"column": list("aaaaabcd"), "event": range(8), "open": False})
    found.loc[7, "open"] = True
    result = SimpleNamespace(episodes=found)
    assert leading_events(result, 4) == [0, 1, 5, 7]
    assert leading_events(result, 6) == [0, 1, 2, 5, 6, 7]
    assert leading_events(SimpleNamespace(episodes=found[:0]), 4) == []


def test_a_period_in_which_the_clocks_go_back_names_both_offsets():
    start, end = pd.Timestamp("2025-10-26 02:50+02:00"), pd.Timestamp("2025-10-26 02:10+01:00")
    assert period(start, end) == "2025-10-26 02:50 (+0200) to 02:10 (+0100)"
