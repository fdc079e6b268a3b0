"""Labels that keep long names apart."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cali.report.names import distinct_labels, wrapped


def test_a_name_loses_the_words_that_others_have_too():
    names = [f"AHU: Supply Air Temperature {mode} Set Point" for mode in ("Heating", "Cooling")]
    heating, cooling = distinct_labels(names, 24).values()
    assert "Heating" in heating and "Cooling" in cooling
    assert list(distinct_labels(names).values()) == names


@given(
    st.lists(st.text("ab _.…(2)", max_size=30) | st.integers(0, 3), unique=True),
    st.integers(8, 20),
)
def test_labels_are_short_and_differ(names, most):
    labels = list(distinct_labels(names, most).values())
    assert len(set(labels)) == len(names) and all(0 < len(text) <= most for text in labels)


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("Cooling Coil Valve", ["Cooling Coil", "Valve"]),
        ("site.boiler_2.flow", ["site.boiler_", "2.flow"]),
        ("Vorlauftemperatur", ["Vorlauftempe", "ratur"]),
    ],
)
def test_lines_break_between_words(text, lines):
    assert wrapped(text, 12) == lines
