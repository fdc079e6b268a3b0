from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from cali.report.layout import BOX_HEIGHT, BOX_WIDTH, lay_out


@st.composite
def parent_lists(draw):
    later = range(1, draw(st.integers(1, 12)))
    return [[], *(sorted(draw(st.sets(st.integers(0, j - 1), max_size=3))) for j in later)]


@given(parent_lists())
def test_boxes_stay_apart_and_edges_run_rightwards_around_them(parents):
    layout = lay_out(parents)
    for x, y in layout.corners:
        assert 0 <= x <= layout.width - BOX_WIDTH and 0 <= y <= layout.height - BOX_HEIGHT
    for (x0, y0), (x1, y1) in combinations(layout.corners, 2):
        assert abs(x0 - x1) >= BOX_WIDTH or abs(y0 - y1) >= BOX_HEIGHT
    assert len(layout.routes) == sum(map(len, parents))
    for (cause, effect), route in layout.routes.items():
        assert layout.corners[cause][0] < route[0][0] < route[-1][0] < layout.corners[effect][0]
        for x, y in route[3:-1:3]:
            assert not any(
                left - 1 <= x <= left + BOX_WIDTH + 1 and top < y < top + BOX_HEIGHT
                for left, top in layout.corners
            )


def test_edges_that_need_not_cross_do_not():
    ys = [y for _, y in lay_out([[], [], [1], [0]]).corners]
    assert (ys[0] < ys[1]) == (ys[3] < ys[2])


def test_a_dense_graph_keeps_its_routes_short():
    layout = lay_out([list(range(j)) for j in range(40)])
    assert {len(route) for route in layout.routes.values()} == {4}
