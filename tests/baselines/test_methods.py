"""Each method against a case small enough to work out by hand."""

from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shap
from pyod.models.auto_encoder import AutoEncoder
from scipy.stats import norm

from baselines.base import Need, Prediction, Task
from baselines.classification.marg import Marg
from baselines.detection.autoencoder import Autoencoder
from baselines.detection.flow import Flow
from baselines.detection.split import normal_rows
from baselines.discovery.prefilter import DetectorFilter
from baselines.discovery.true_graph import TrueGraph
from baselines.localization.ae_shap import AutoencoderShap, shapley_values
from baselines.localization.chance import Chance
from baselines.localization.coalitions import draw_coalitions
from baselines.localization.scm import SCMAttribution
from baselines.localization.score_ordering import ScoreOrdering
from baselines.localization.smooth_traversal import SmoothTraversal
from baselines.seeding import seeded_globals, shortened
from cali import InputError

FORK = nx.DiGraph([("a", "b"), ("a", "c")])
GRID = np.tile(np.arange(-3.0, 4.0)[:, None], 3)


@dataclass(frozen=True)
class LastRowsFirst:
    """Finds later rows more anomalous, and flags the cells of the last one."""

    needs = frozenset()

    def run(self, task):
        flagged = np.zeros(task.frame.shape, dtype=bool)
        flagged[-1] = True
        return Prediction(row_scores=np.arange(len(task.frame)), flagged=flagged, graph=FORK)


def task_with(normal, *anomalies) -> Task:
    frame = pd.DataFrame(np.vstack([normal, *anomalies]), columns=list("abc"))
    granted = {
        Need.GRAPH: FORK,
        Need.CONTAMINATION: len(anomalies) / len(frame),
        Need.ROWS: np.arange(len(normal), len(frame)),
    }
    return Task(frame, 0, granted)


def gaussian(n_rows):
    return np.random.default_rng(0).normal(size=(n_rows, 3))


def test_split_and_prefilter_drop_the_top_rows():
    task = task_with(GRID, [9, 9, 9])
    assert normal_rows(task, LastRowsFirst()).tolist() == [True] * 7 + [False]
    assert normal_rows(task_with(GRID), LastRowsFirst()).all()
    assert DetectorFilter(LastRowsFirst(), 0.25).run(task).tolist() == [True] * 6 + [False] * 2


def test_steps_that_do_not_fit_together_are_refused():
    task = task_with(GRID)
    with pytest.raises(InputError, match="Chance gives no row scores"):
        normal_rows(task, Chance())
    with pytest.raises(InputError, match="Marg needs flagged cells"):
        Marg(Chance(), LastRowsFirst()).run(task)
    with pytest.raises(InputError, match="too few"):
        DetectorFilter(LastRowsFirst(), 0.99).run(task)
    with pytest.raises(LookupError, match="GRAPH"):
        TrueGraph().run(Task(task.frame, 0))


def test_a_missing_value_is_named():
    with pytest.raises(InputError, match="column 'b', row 7"):
        Autoencoder().run(task_with(GRID, [0, np.nan, 0]))


def test_chance_favours_no_cell():
    assert np.ptp(Chance().run(task_with(GRID)).scores) == 0


def test_score_ordering_counts_normal_rows_at_least_as_extreme():
    scores = ScoreOrdering(LastRowsFirst()).run(task_with(GRID, [3, 10, 0])).scores
    assert scores[-1] == pytest.approx(np.log([7.5 / 2.5, 7.5 / 0.5, 1]))


def test_smooth_traversal_scores_the_jump_from_the_parents():
    scores = SmoothTraversal(TrueGraph(), LastRowsFirst()).run(task_with(GRID, [3, 10, 0])).scores
    assert scores[-1] == pytest.approx([np.log(4), np.log(8) - np.log(4), 0])


def test_scm_scores_approach_the_true_conditionals():
    normal = gaussian(2000)
    normal[:, 1:] += 2 * normal[:, [0]]
    scores = SCMAttribution(TrueGraph(), LastRowsFirst()).run(task_with(normal, [1, 2, 0.5])).scores
    assert scores[-1] == pytest.approx(-norm.logpdf([1, 0, -1.5]), abs=0.25)


@pytest.mark.parametrize(
    ("tail_probability", "bonferroni", "kind"),
    [
        (0.001, True, "mechanistic"),
        (0.007, True, "measurement"),
        (0.007, False, "mechanistic"),
        (0.02, False, "measurement"),
    ],
)
def test_marg_tests_the_children_at_its_level(tail_probability, bonferroni, kind):
    normal = np.tile(norm.ppf((np.arange(1000) + 0.5) / 1000)[:, None], 3)
    task = task_with(normal, [9, 0, norm.isf(tail_probability / 2)])
    kinds = Marg(LastRowsFirst(), LastRowsFirst(), bonferroni=bonferroni).run(task).kinds
    assert kinds[-1].tolist() == [kind, "undetermined", "undetermined"]
    assert (kinds[:-1] == "clean").all()


def test_batched_autoencoder_scores_are_pyods():
    values = gaussian(2100) * [1, 100, 0] + 5
    model = Autoencoder(epochs=2).train(values[:200], seed=0)
    expected = model.detector.decision_function(values)
    np.testing.assert_allclose(model.row_scores(values), expected, rtol=1e-4, atol=1e-5)


def test_shapley_values_add_up_to_the_score_of_the_rows_asked_for():
    normal, anomaly = gaussian(100), np.array([[0.0, 9.0, 0.0]])
    task, method = task_with(normal, anomaly), AutoencoderShap(LastRowsFirst())
    scores, model = method.run(task).scores, Autoencoder().train(normal, task.seed)
    excess = model.row_scores(anomaly)[0] - model.row_scores(normal).mean()
    assert scores[-1].sum() == pytest.approx(excess, rel=1e-4)
    assert not scores[:-1].any()
    assert not method.run(replace(task, granted={Need.ROWS: np.array([], int)})).scores.any()


@pytest.mark.parametrize("n_rows", [1, 20])
def test_shapley_values_are_those_of_shap_on_the_score_itself(n_rows):
    values = np.random.default_rng(0).normal(size=(90, 8)) * [1, 1, 0, 1, 1, 1, 1, 9]
    model, background, rows = Autoencoder(epochs=2).train(values, 0), values[:50], values[-n_rows:]
    explained = shapley_values(model, 3 * rows, background, 40, np.random.RandomState(shortened(0)))
    for position in {0, n_rows - 1}:
        with seeded_globals(0):
            explainer = shap.KernelExplainer(model.row_scores, background)
            expected = explainer.shap_values(3 * rows[position], nsamples=40, l1_reg=False)
        np.testing.assert_allclose(explained[position], expected, atol=1e-5)


@pytest.mark.parametrize(
    ("n_players", "count"), [(2, 8), (5, 160), (4, 11), (6, 25), (8, 201), (9, 288), (15, 480)]
)
def test_coalitions_and_their_weights_are_shaps(n_players, count):
    explainer = shap.KernelExplainer(lambda z: z.prod(axis=1), np.zeros((1, n_players)))
    with seeded_globals(0) as seed:
        explainer.shap_values(np.ones(n_players), nsamples=count, l1_reg=False)
    members, weights = draw_coalitions(n_players, count, np.random.RandomState(seed))
    np.testing.assert_array_equal(members, explainer.maskMatrix)
    np.testing.assert_allclose(weights, explainer.kernelWeights)


@pytest.mark.parametrize("changed", [[0, 0, 0], [0, 5, 0]])
def test_a_lone_varying_column_gets_the_whole_gain(changed):
    model, background = Autoencoder(epochs=1).train(GRID, 0), np.ones((4, 3))
    row = background[:1] + changed
    gain = model.row_scores(row) - model.row_scores(background[:1])
    explained = shapley_values(model, row, background, 12, np.random.RandomState(0))
    np.testing.assert_allclose(explained[0], [0, gain[0], 0], atol=1e-5)


class FusedAdam(AutoEncoder):
    def training_prepare(self):
        super().training_prepare()
        self.optimizer.param_groups[0]["fused"] = True


@pytest.mark.parametrize("n_rows", [20, 100])
def test_autoencoder_has_the_very_weights_of_pyod_with_torchs_fused_adam(n_rows):
    values = gaussian(n_rows)
    with seeded_globals(0) as seed:
        plain = FusedAdam(epoch_num=3, random_state=seed, device="cpu", verbose=0).fit(values)
    ours = Autoencoder(epochs=3).train(values, seed=0).detector.model.state_dict()
    for name, expected in plain.model.state_dict().items():
        if not name.endswith("num_batches_tracked"):
            np.testing.assert_array_equal(ours[name], expected)


def test_autoencoder_learns_what_plain_pyod_does():
    values = gaussian(200)
    with seeded_globals(0) as seed:
        plain = AutoEncoder(epoch_num=2, random_state=seed, device="cpu", verbose=0).fit(values)
    row_scores = Autoencoder(epochs=2).train(values, seed=0).row_scores(values)
    np.testing.assert_allclose(row_scores, plain.decision_scores_, atol=0.02)


def test_flow_notices_a_broken_dependence_between_ordinary_values():
    noise = gaussian(500)
    task = task_with(noise[:, [0]] + 0.1 * noise * [0, 1, 1], [1, -1, 1])
    row_scores = Flow().run(task).row_scores
    assert row_scores[-1] > np.quantile(row_scores, 0.99)


@pytest.mark.parametrize("detector", [Autoencoder(epochs=1), Flow(epochs=1)])
@pytest.mark.parametrize("columns", [["a"], ["a", "constant"]])
def test_detectors_take_a_single_or_a_constant_column(detector, columns):
    frame = pd.DataFrame({"a": gaussian(50)[:, 0], "constant": 1.0})[columns]
    assert np.isfinite(detector.run(Task(frame, 0)).row_scores).all()
