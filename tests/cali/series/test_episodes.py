"""From marks to stretches, from pieces to episodes, and from episodes to events."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cali.inference.kinds import MEASUREMENT, MECHANISTIC
from cali.model.encodings.columns import Column
from cali.results.episodes import EVENT_GAP, episode_table, joined
from cali.series.evidence import Fault
from cali.series.lasting import NEW_LEVEL_AFTER
from cali.series.reading import Piece
from cali.series.stretches import stretches

PLAIN = Column(None, 0.0, 1.0, np.zeros(0), True, 0.0)
quick = settings(max_examples=60, deadline=None, derandomize=True)


def piece(start, stop, column=0, kind=MEASUREMENT, is_open=False):
    return Piece(Fault(column, start, stop, kind, (0.6, 0.3), 2.0, is_open=is_open), "offset", 1.0)


def table(spans, series=None):
    """A column for each span, named by its place."""
    pieces = [piece(*span, column=j) for j, span in enumerate(spans)]
    names, times = range(len(spans)), pd.Series(range(2000))
    return episode_table(pieces, names, [PLAIN] * len(spans), times, series)[0]


def events(spans, series=None):
    return sorted(sorted(it) for _, it in table(spans, series).groupby("event")["column"])


@quick
@given(st.lists(st.sampled_from([0.1, 0.95, 1.5, 9.0]), max_size=60))
def test_stretches_are_apart_and_hold_every_hot_slot(marks):
    marks, covered = np.array(marks), np.zeros(len(marks), int)
    for start, stop in stretches(marks):
        covered[start:stop] += 1
        assert marks[start:stop].max() > 1
    assert (covered[marks > 1] == 1).all() and covered.max(initial=0) <= 1


def test_a_pause_joins_long_stretches_and_parts_short_ones():
    assert stretches(np.repeat([2.0, 0, 2], [60, 10, 60])) == [(0, 130)]
    assert stretches(np.repeat([2.0, 0, 2], [3, 10, 3])) == [(0, 3), (13, 16)]


@quick
@given(st.sets(st.integers(1, 99)), st.booleans(), st.randoms())
def test_an_episode_is_whole_again_however_it_was_cut(cuts, is_open, random):
    ends = [0, *sorted(cuts), 100]
    pieces = [piece(a, b, is_open=b < 100 or is_open) for a, b in pairwise(ends)]
    random.shuffle(pieces)
    assert joined(pieces, ()) == [piece(0, 100, is_open=is_open)]


def test_pieces_of_other_columns_kinds_and_series_stay_apart():
    for second in (piece(10, 20, column=1), piece(10, 20, kind=MECHANISTIC), piece(11, 20)):
        assert joined([piece(0, 10), second], ()) == [piece(0, 10), second]
    assert len(joined([piece(0, 10), piece(10, 20)], {10})) == 2


@pytest.mark.parametrize(
    ("spans", "expected"),
    [
        ([(0, 50), (40, 90), (85, 86), (300, 310)], [[0, 1, 2], [3]]),
        ([(0, 10), (10 + EVENT_GAP, 30)], [[0, 1]]),
        ([(0, 10), (11 + EVENT_GAP, 30)], [[0], [1]]),
        ([(0, 1500), (20, 30), (NEW_LEVEL_AFTER + 50, NEW_LEVEL_AFTER + 60)], [[0, 1], [2]]),
    ],
)
def test_episodes_share_an_event_if_they_meet_before_the_first_is_the_new_level(spans, expected):
    assert events(spans) == expected


def test_no_event_spans_two_machines():
    machines = pd.Series(np.repeat(["A", "B"], 1000))
    assert events([(990, 1000), (1000, 1010)], machines) == [[0], [1]]


@quick
@given(st.lists(st.tuples(st.integers(0, 900), st.integers(1, 400)), max_size=8))
def test_events_are_numbered_worst_first_and_do_not_depend_on_the_order_of_columns(found):
    spans = [(start, start + length) for start, length in found]
    numbers = table(spans)["event"].unique().tolist()
    assert numbers == list(range(len(numbers)))
    mirrored = [sorted(len(spans) - 1 - j for j in event) for event in events(spans[::-1])]
    assert sorted(mirrored) == events(spans)
