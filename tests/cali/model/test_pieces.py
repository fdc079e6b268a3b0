import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cali.model.curves.knots import indicators, line, on_finer_knots, through_warp, with_pieces_at
from cali.model.curves.splines import SplineBasis, evaluate
from cali.model.encodings.warp import Warp

KNOTS = np.array([-2.0, -0.5, 0.3, 1.0, 4.0])
CURVES = SplineBasis.on(KNOTS).curves


@given(st.lists(st.floats(-6, 6), max_size=5))
def test_more_knots_leave_the_curves_as_they_are(more):
    finer, x = np.union1d(KNOTS, more), np.linspace(-9, 9, 181)
    again = evaluate(finer, on_finer_knots(KNOTS, CURVES, finer), x)
    np.testing.assert_allclose(again, evaluate(KNOTS, CURVES, x), atol=1e-9)


def test_an_indicator_marks_its_point_alone():
    points = np.array([-3.0, 0.3, 0.6])
    knots = with_pieces_at(KNOTS, points)
    marks = indicators(knots, points)
    np.testing.assert_array_equal(evaluate(knots, marks, points), np.eye(3))
    assert not evaluate(knots, marks, np.r_[points - 1e-6, points + 1e-6]).any()


def test_a_line_through_a_warp_is_the_warp():
    warp, places = Warp(0.0, 1e-3, 0.0, 1.0), np.array([2.0, 9.0, 20.0])
    knots, curve = through_warp(warp, places, line(places))
    y = np.linspace(2, 20, 500)
    np.testing.assert_allclose(
        evaluate(knots, curve, warp.inverse(y))[:, 0], (y - 11) / 18, atol=1e-3
    )
