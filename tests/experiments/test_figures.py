"""Summaries and figures, from a table alone."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from experiments.metrics.calibration import as_lines, bin_sums, calibration_error
from experiments.reporting.figures import Layout, draw
from experiments.reporting.styles import Figure, FigureKind, Panel, Style
from experiments.reporting.tables import (
    COLUMNS,
    pooled_markdown,
    read_metrics,
    summarise,
    summary_markdown,
)

LAYOUT = Layout({}, {"m": Style("Method", "#0072B2")}, "Strength", {})
TABLE = pd.DataFrame(
    [
        ("e", setting, "m", seed, "failed" if value == 1 else "f1", value)
        for setting, values in {
            "10": [0.2, 0.4, 0.6],
            "2": [0.5, np.nan, 0.7],
            "30": [0.9, 0.9, 1],
            "40": [np.nan] * 3,
        }.items()
        for seed, value in enumerate(values)
    ],
    columns=COLUMNS,
)
MARGIN_AT_10 = 1.96 * 0.2 / np.sqrt(3)


def test_the_summary_shows_undefined_seeds_and_never_averages_past_a_failure():
    rows = summary_markdown(summarise(TABLE), {"m": "Method"}).splitlines()[2:6]
    assert [row.split("|")[3].strip() for row in rows] == [
        f"0.400 ± {MARGIN_AT_10:.3f}",
        "0.600 ± 0.196 (2/3 seeds)",
        "FAILED 1/3",
        "undefined",
    ]


def test_the_table_survives_its_file(tmp_path):
    table = TABLE.replace({"setting": {"2": "None"}})
    table.to_csv(tmp_path / "metrics.csv", index=False)
    pd.testing.assert_frame_equal(read_metrics(tmp_path / "metrics.csv"), table)


def test_lines_show_the_means_in_numeric_order_with_their_band_and_caveats():
    canvas = draw(TABLE, Figure(FigureKind.lines, [Panel("f1")]), LAYOUT)
    (line,), (band,) = canvas.axes[0].lines, canvas.axes[0].collections
    np.testing.assert_allclose(line.get_xydata().T, [[2, 10, 30, 40], [0.6, 0.4, np.nan, np.nan]])
    assert line.get_color() == "#0072B2"
    assert band.get_paths()[0].vertices[:, 1].min() == pytest.approx(0.4 - MARGIN_AT_10)
    assert all(
        words in canvas.get_supxlabel() for words in ("3 seeds", "FAILED", "nothing to score")
    )


def test_a_figure_can_draw_some_of_the_settings_and_the_level_of_no_change():
    figure = Figure(FigureKind.bars, [Panel("f1", no_change=1)], settings=["10", "2"])
    axes = draw(TABLE, figure, LAYOUT).axes[0]
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ["10", "2"]
    assert {line.get_label(): line.get_ydata()[0] for line in axes.lines}["No change"] == 1
    with pytest.raises(ValueError, match=r"figures\.some: settings"):
        Layout({"some": figure}, {}, "", {}).check(["10", "30"])


def test_a_huge_mean_is_written_with_an_exponent():
    table = pd.DataFrame([("e", "s", "m", 0, "error_left", 1.2e43)], columns=COLUMNS)
    assert " 1.2e+43 " in summary_markdown(summarise(table), {"m": "Method"})


def test_named_settings_keep_the_order_of_the_table():
    bars = draw(TABLE, Figure(FigureKind.bars, [Panel("f1")]), LAYOUT).axes[0]
    points = draw(TABLE, Figure(FigureKind.points, [Panel("f1")]), LAYOUT).axes[0]
    expected = [0.4, 0.6, np.nan, np.nan]
    np.testing.assert_allclose([bar.get_height() for bar in bars.patches], expected)
    np.testing.assert_allclose(points.lines[0].get_ydata(), expected)
    assert [tick.get_text() for tick in points.get_xticklabels()] == ["10", "2", "30", "40"]


def test_drawing_needs_neither_torch_nor_mlflow(journal):
    code = "import experiments.figures, sys; print({'torch', 'mlflow'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]) == b"set()\n"


def test_calibration_pools_cells_so_that_opposite_luck_cancels():
    name, lines = "calibration_error", []
    for seed, outcomes in enumerate([[True, True, True], [False, False, True]]):
        bins = bin_sums(np.array([0.5, 0.5, 0.94]), np.array(outcomes))
        values = {name: calibration_error(bins), **as_lines(name, bins)}
        lines += [("e", "3", "m", seed, *line) for line in values.items()]
    table = pd.DataFrame(lines, columns=COLUMNS)
    assert list(summarise(table)["mean"]) == pytest.approx([1.06 / 3])
    assert "| 0.020 " in pooled_markdown(table, {"m": "Method"})
    assert pooled_markdown(TABLE, {"m": "Method"}) == ""
    _, line = draw(table, Figure(FigureKind.reliability, [Panel(name)]), LAYOUT).axes[0].lines
    np.testing.assert_allclose(line.get_xydata(), [[0.5, 0.5], [0.94, 1]])


def test_panels_wrap_and_a_figure_chooses_its_methods_and_its_x_scale():
    table = pd.concat([TABLE, TABLE.assign(method="other")])
    layout = Layout({}, {**LAYOUT.styles, "other": Style("Other", "red")}, "Strength", {})
    figure = Figure(FigureKind.lines, [Panel("f1")] * 5, log_x=True, methods=["other"])
    panels = draw(table, figure, layout).axes
    assert [axes.get_subplotspec().rowspan.start for axes in panels] == [0, 0, 0, 1, 1]
    assert [line.get_label() for line in panels[0].lines] == ["Other"]
    assert panels[0].get_xscale() == "log"
    with pytest.raises(ValueError, match="positive settings"):
        Layout({"f": figure}, {}, "", {}).check(["0", "1"])


def test_a_method_off_the_axis_is_stated_and_not_drawn():
    far = TABLE[TABLE.setting == "10"].assign(method="far", value=-7.0)
    layout = Layout({}, {**LAYOUT.styles, "far": Style("Far", "red")}, "Strength", {})
    figure = Figure(FigureKind.lines, [Panel("f1", off_axis="far")])
    (axes,) = draw(pd.concat([TABLE, far]), figure, layout).axes
    assert axes.get_title("right") == "Far, not drawn: -7.00"
    assert axes.get_ylim()[0] > -1
