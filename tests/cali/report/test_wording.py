import pytest
from hypothesis import given
from hypothesis import strategies as st

from cali.results.wording import as_typed, label, listed, number, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [(94.66, "94.7"), (15.03, "15"), (-0.0, "0"), (12345.6, "12,346"), (1e12, "1e+12")],
)
def test_numbers_are_short(value, text):
    assert number(value) == text


def test_a_typed_value_keeps_its_digits():
    assert [as_typed(v, 10) for v in (27.03, 12345.67, 1 / 3)] == ["27.03", "12,345.67", "0.333"]


@given(st.floats(-1e15, 1e15), st.floats(1e-9, 1e3))
def test_a_number_is_precise_enough_to_show_its_gap(value, share):
    gap = abs(value) * share
    assert float(number(value, gap).replace(",", "")) == pytest.approx(value, abs=gap / 10)


@given(st.text(st.characters(), max_size=200))
def test_a_label_is_one_short_printable_line(text):
    assert label(text).isprintable() and 0 < len(label(text)) <= 60


def test_a_rare_kind_never_reads_as_zero():
    assert [percent(p) for p in (0, 1e-6, 0.0042, 0.0999, 1)] == [
        "0%",
        "<0.01%",
        "0.42%",
        "10%",
        "100%",
    ]


def test_long_lists_are_cut():
    assert [listed("abcdef"[:n]) for n in (1, 2, 6)] == ["a", "a and b", "a, b, c and 3 more"]
