import subprocess
import sys

import numpy as np
import pytest

from cali import InputError
from cali.report import plot_finding, plot_graph, plot_mechanism


def marks(axes):
    return {line.get_label(): line.get_xydata()[0].tolist() for line in axes.lines}


def test_a_finding_is_marked_against_its_parent_and_its_child(either, trips):
    model, explanation = either
    (place,) = explanation.findings.query("row == 10 and column == 'time'").index
    parent, child, _ = plot_finding(model, explanation, place).axes
    expected, fare = explanation.expected.loc[10, "time"], trips.loc[10, "fare"]

    assert (parent.get_title(), child.get_title()) == ("distance → time", "time → fare")
    assert marks(parent)["as recorded"] == pytest.approx([5, 94.7])
    assert marks(parent)["as expected"] == pytest.approx([5, expected])
    assert marks(child)["as recorded"] == pytest.approx([94.7, fare])
    assert marks(child)["as expected"] == pytest.approx([expected, fare])
    assert parent.collections[0].get_offsets()[:, 1].max() < 40


def test_a_huge_value_does_not_flatten_the_normal_rows(mixed):
    place = mixed[1].findings["observed"].tolist().index(1e12)
    axes = plot_finding(*mixed, place).axes[0]
    assert axes.get_ylim()[1] < 40 and "off the scale" in axes.get_title()


def test_a_single_new_row_is_shown_over_simulated_ones(either, trips):
    model, _ = either
    points = plot_finding(model, model.explain(trips.loc[[10]])).axes[0].collections[0]
    assert "simulated" in points.get_label()
    assert np.ma.polyfit(*points.get_offsets().T, 1)[0] == pytest.approx(3, abs=0.1)


def test_the_graph_gives_each_columns_rates(plus):
    texts = [text.get_text() for text in plot_graph(*plus).axes[0].texts]
    assert texts[texts.index("time") :][:3] == ["time", "● 0.17%", "▲ 0.17%"]


def test_the_graph_marks_open_directions(unsettled):
    axes = plot_graph(*unsettled).axes[0]
    texts = [text.get_text() for text in axes.texts]
    assert texts[texts.index("time") :][:3] == ["time", "■ 0.33%", "unsettled"]
    assert "--require" in texts[-1]
    heads = [patch for patch in axes.patches if type(patch).__name__ == "Polygon"]
    assert sorted(head.get_facecolor() == (1, 1, 1, 1) for head in heads) == [False, True, True]


def test_names_are_never_read_as_mathematics(odd):
    state = odd[1].scores.columns[-1]
    place = odd[1].findings["column"].tolist().index(state)
    for figure in (plot_graph(*odd), plot_finding(*odd, place), plot_mechanism(*odd, state)):
        assert figure._repr_png_().startswith(b"\x89PNG")
        assert figure.canvas.manager is None


def test_every_type_of_column_has_a_plot(mixed):
    counts = [len(plot_mechanism(*mixed, name).axes) for name in mixed[1].scores.columns]
    assert counts == [1, 3, 4, 3, 1, 1, 1]


def test_what_does_not_exist_is_refused(plus):
    with pytest.raises(InputError, match="Did you mean 'fare'"):
        plot_mechanism(*plus, "fares")
    with pytest.raises(InputError, match="none at position 99"):
        plot_finding(*plus, 99)


def test_importing_loads_neither_matplotlib_nor_jinja():
    command = [sys.executable, "-c", "import sys, cali.report; print(*sys.modules)"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert {"matplotlib", "jinja2"}.isdisjoint(loaded)
