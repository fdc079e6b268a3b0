"""The methods for logs: what all must do, and each against its definition."""

from dataclasses import fields, replace
from importlib.resources import files

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from omegaconf import OmegaConf
from scipy import optimize, stats
from sklearn.decomposition import PCA
from sklearn.preprocessing import RobustScaler

from baselines.base import Need, Prediction, Task
from baselines.logs import pca
from baselines.logs.always import AlwaysAlarm
from baselines.logs.cali_time import CaliTime
from baselines.logs.correlation import TargetCorrelation
from baselines.logs.each_log import on_each_log
from baselines.logs.hampel import Hampel
from baselines.logs.local_z import LocalZ
from baselines.logs.robust_z import RobustZ
from baselines.logs.traversals import IncidentSmoothTraversal
from cali import InputError
from data_gen.logs.labelling import joined, labelled_log
from experiments.metrics import score
from experiments.planning.build import build
from experiments.running.units import granted_recordings

CONFIGS = {
    path.name.removesuffix(".yaml"): OmegaConf.to_container(OmegaConf.create(path.read_text()))
    for path in (files("conf") / "method" / "logs").iterdir()
}
GRAPH = nx.DiGraph([("a", "b"), ("b", "c"), ("c", "d")])


def chain(n_rows, seed):
    noise = np.random.default_rng(seed).normal(scale=[1, 0.2, 0.2, 0.2], size=(n_rows, 4))
    return pd.DataFrame(noise.cumsum(axis=1), columns=list("abcd"))


def broken_sensor(**known):
    frame = chain(40, seed=1)
    frame.loc[20:24, "b"] += 12
    return labelled_log(frame, reference=chain(400, seed=0), graph=GRAPH, **known)


def shortened(data):
    return labelled_log(data.frame[:21], reference=data.recordings[0].reference)


def predict(method, data):
    return method.run(Task(data.frame, 0, recordings=granted_recordings(data, method.needs)))


@pytest.mark.parametrize("name", sorted(set(CONFIGS) - {"always", "correlation"}))  # see below
def test_every_method_blames_a_gross_offset_beside_a_blank(name):
    method, data = build(CONFIGS[name], name), broken_sensor()
    data.frame.loc[3, "d"] = np.nan
    prediction = predict(method, data)
    assert prediction.scores is not None or prediction.causes is not None
    if prediction.scores is not None:
        assert np.isfinite(prediction.scores).all()
        assert prediction.scores[20:25].mean(axis=0).argmax() == 1
    if prediction.causes is not None:
        assert prediction.causes.argmax() == 1
    assert CONFIGS[name]["label"].endswith("*") == (Need.GRAPH in method.needs)
    for field in fields(method):
        with pytest.raises(InputError, match=field.name):
            replace(method, **{field.name: "mistyped"})


def test_the_monitor_is_not_helped_by_later_rows():
    data = broken_sensor()
    whole, start = (predict(CaliTime(monitor=True), it) for it in (data, shortened(data)))
    np.testing.assert_allclose(whole.scores[:21], start.scores)


def test_the_graph_is_withheld_unless_it_is_declared():
    assert granted_recordings(broken_sensor(), frozenset())[0].graph is None


def test_logs_share_a_fit_and_keep_their_own_columns():
    first, other = broken_sensor(), labelled_log(chain(5, seed=2)[["d", "a"]])
    data, fits = joined([first, first, other]), []
    prediction = on_each_log(
        Task(data.frame, 0, recordings=data.recordings),
        lambda log: fits.append(len(log.reference)),
        lambda _, log: Prediction(scores=log.frame.to_numpy()),
    )
    assert fits == [400, 5]
    np.testing.assert_array_equal(prediction.scores, data.frame.fillna(0))


def test_t2_and_q_are_those_of_scikit_learns_components():
    rows, new = (chain(300, 0) - chain(300, 0).mean()).to_numpy(), chain(20, 1).to_numpy()
    model = PCA(0.98).fit(rows)
    t2 = (model.transform(new) ** 2 / model.explained_variance_).sum(axis=1)
    q = ((new - model.inverse_transform(model.transform(new))) ** 2).sum(axis=1)
    np.testing.assert_allclose(pca.statistics(new, pca.quadratic_forms(rows, 0.98)), [t2, q])


def test_the_control_limit_of_a_scaled_chi_square_is_its_quantile():
    values = 3 * np.random.default_rng(0).chisquare(5, size=200_000)
    assert pca.control_limit(values, 0.01) == pytest.approx(3 * stats.chi2.isf(0.01, 5), rel=0.01)


def test_a_contribution_is_the_most_that_a_reconstruction_removes():
    index, row, span = np.cov(chain(50, 0).T), np.array([1.0, -2, 3, 1]), np.array([1, 3])

    def left(error):
        rest = row - np.eye(4)[:, span] @ error
        return rest @ index @ rest

    best = optimize.minimize(left, np.zeros(2))
    errors, removed = pca.reconstruction(row[None] @ index, index, span)
    np.testing.assert_allclose(errors[0], best.x, atol=1e-3)
    assert removed[0] == pytest.approx(left(np.zeros(2)) - best.fun)


@pytest.mark.parametrize("lags", [0, 2])
def test_pca_repairs_a_sensor_unless_it_is_trusted(lags):
    repairs = predict(pca.Pca(lags), broken_sensor()).repairs[20:25, 1]
    np.testing.assert_allclose(repairs, chain(40, seed=1).b[20:25], atol=1)
    assert np.isnan(predict(pca.Pca(lags), broken_sensor(trusted=("b",))).repairs[:, 1]).all()


def test_hampel_is_the_distance_from_the_median_of_a_centred_window():
    column = chain(60, 0).a
    window = column.rolling(7, center=True)
    spread = window.apply(lambda it: stats.median_abs_deviation(it, scale="normal"))
    expected = (column - window.median()).abs() / spread.clip(lower=column.diff().abs().median())
    scores = Hampel(half_width=3).run(Task(column.to_frame(), 0)).scores[:, 0]
    np.testing.assert_allclose(scores[3:-3], expected[3:-3], rtol=1e-5)


def test_robust_z_is_scikit_learns_robust_scaler():
    data = broken_sensor()
    expected = np.abs(RobustScaler().fit(data.recordings[0].reference).transform(data.frame))
    np.testing.assert_allclose(predict(RobustZ(), data).causes[0], expected.max(axis=0))


def test_the_traversal_blames_the_jump_among_the_targets_ancestors():
    reference = pd.DataFrame(dict.fromkeys("abcd", (-1.0, 0.0, 1.0)))
    frame = pd.DataFrame({"a": [1.0], "b": 9.0, "c": 10.0, "d": 99.0})
    data = labelled_log(frame, reference=reference, graph=GRAPH, target="c")
    causes = predict(IncidentSmoothTraversal("median_distance"), data).causes
    assert causes.tolist() == [[1, 8, 1, -np.inf]]


def test_the_traversal_follows_the_alarms_that_are_on():
    reference = pd.DataFrame(dict.fromkeys("abcde", (-1.0, 0.0, 1.0)))
    frame = pd.DataFrame({"a": [2.0], "b": 1.0, "c": 9.0, "d": 0.0, "e": 9.0})
    graph = nx.DiGraph([("a", "b"), ("c", "d"), ("b", "e")])
    data = labelled_log(frame, reference=reference, graph=graph, alarms=("b", "d"))
    causes = predict(IncidentSmoothTraversal("median_distance"), data).causes
    assert causes.tolist() == [[2, *[-np.inf] * 4]]


def test_always_alarming_has_the_f1_of_the_share_of_faulty_rows():
    data = labelled_log(chain(10, 0), faulty_rows=np.arange(10) < 3)
    data.frame.loc[0, "a"] = np.nan
    prediction = predict(build(CONFIGS["always"], "always"), data)
    expected = {"alarm_f1": 2 * 0.3 / 1.3, "false_alarms": 1, "row_precision_by_log": 0.3}
    assert score(expected, data, prediction) == pytest.approx(expected)
    np.testing.assert_array_equal(predict(AlwaysAlarm(), data).flagged, data.frame.notna())


def test_correlation_is_pearsons_with_a_blank_at_the_mean():
    frame = chain(30, 0).assign(b=lambda it: -it.b, resting=0.1, blank=np.nan)
    frame.loc[3:9, "a"] = np.nan
    expected = frame[list("abc")].fillna(frame.mean()).corrwith(frame.d).abs()
    method = build(CONFIGS["correlation"], "correlation")
    causes = predict(method, labelled_log(frame, target="d")).causes
    np.testing.assert_allclose(causes[0], [*expected, -np.inf, 0, 0])
    assert not predict(method, labelled_log(frame)).causes.any()


def test_correlation_takes_the_closest_of_the_alarms_that_are_on():
    alarms = {"early": [0.0, 1, 1, 1], "late": [0.0, 0, 0, 1], "over": [0.0, 1, 1, 0]}
    frame = pd.DataFrame(dict(zip("abc", alarms.values(), strict=True)) | alarms)
    causes = predict(TargetCorrelation(), labelled_log(frame, alarms=tuple(alarms))).causes
    np.testing.assert_allclose(causes[0], [1, 1, 3**-0.5, *[-np.inf] * 3])


def test_local_z_is_the_z_score_against_the_rows_just_before():
    data, method = broken_sensor(), LocalZ(window=20, floor=1e-9)
    rows = np.vstack([data.recordings[0].reference[-20:], data.frame])
    expected = [stats.zmap(rows[[at + 20]], rows[at : at + 20], ddof=1)[0] for at in range(40)]
    prediction = predict(method, data)
    np.testing.assert_allclose(prediction.scores, np.abs(expected))
    squares = stats.zmap(rows[40:], rows[20:40], ddof=1) ** 2
    np.testing.assert_allclose(prediction.causes[0], squares.mean(axis=0))


def test_local_z_judges_a_short_log_by_the_references_end_with_a_floor_on_its_spread():
    reference = pd.DataFrame({"a": [-2.0, -2, 2, 2]})  # its variance is 16 / 3
    data = labelled_log(pd.DataFrame({"a": [6.0]}), reference=reference)
    prediction = predict(LocalZ(window=2, floor=0.5), data)
    assert prediction.causes.item() == pytest.approx(12)
    assert prediction.scores.item() == pytest.approx(12**0.5)


def test_local_z_does_not_put_the_end_of_a_dirty_log_before_its_start():
    scores = LocalZ(window=2).run(Task(pd.DataFrame({"a": [0.0, 2, 4, 6]}), 0)).scores
    np.testing.assert_allclose(scores[:, 0], [0, 0, 3 / 2**0.5, 3 / 2**0.5])


def test_the_moving_mean_trails_and_forgets_a_huge_value():
    means = pca.moving_mean(np.array([[1.0, 3, 1e30, 5, 7, 11]]), 2)
    np.testing.assert_allclose(means, [[1, 2, 5e29, 5e29, 6, 9]])


def test_a_moving_mean_finds_a_shift_that_single_rows_hide():
    frame = chain(1000, seed=1)
    frame.loc[500:, "b"] += 0.3
    data = labelled_log(frame, faulty_rows=frame.index >= 500, reference=chain(2000, seed=0))
    plain, smoothed = (
        score(["faulty_rows_found", "false_alarms"], data, predict(pca.Pca(window=it), data))
        for it in (1, 16)
    )
    assert plain["faulty_rows_found"] < 0.3 and smoothed["faulty_rows_found"] > 0.9
    assert smoothed["false_alarms"] < 0.02
