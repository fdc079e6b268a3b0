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
from baselines.logs.cali_time import CaliTime
from baselines.logs.each_log import on_each_log
from baselines.logs.hampel import Hampel
from baselines.logs.robust_z import RobustZ
from baselines.logs.traversals import IncidentSmoothTraversal
from cali import InputError
from data_gen.logs.labelling import joined, labelled_log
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


@pytest.mark.parametrize("name", sorted(CONFIGS))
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
