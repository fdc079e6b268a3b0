import copy

import numpy as np
import pandas as pd
import pytest

from cali.verdicts.questions import instructive_findings


@pytest.fixture
def learner(model):
    return copy.copy(model)


@pytest.fixture
def days(clean_table):
    """On each, ten rows have d too high by about 4, ten too low by 4, and ten b too high."""

    def day(seed):
        frame = clean_table(seed, 300)
        frame.loc[:9, "d"] += np.linspace(3.6, 4.4, 10)
        frame.loc[10:19, "d"] -= 4
        frame.loc[20:29, "b"] += 4
        return frame.assign(site=np.where(frame["a"] > 50, "north", "south")).round(2)

    return day(1), day(2)


def on(rows, verdict, **more):
    return [{"row": row, "column": "d", "verdict": verdict, **more} for row in rows]


def test_what_is_like_a_fine_case_no_longer_alarms_and_the_rest_still_does(learner, days):
    assert learner.explain(days[1]).flagged["d"][:20].all()
    assert learner.learn(days[0], on([4], "fine")) is learner
    result = learner.explain(days[1])
    assert not result.flagged["d"][:10].any()
    assert result.flagged["d"][10:20].all() and result.applied["b"][20:30].all()
    assert (learner.predict(days[1])[:10] == 1).all()


def test_what_is_like_a_wrong_case_gets_repaired(learner, days, clean_table):
    assert not learner.explain(days[1]).applied["d"].any()
    result = learner.learn(days[0], on([2, 5, 7], "wrong")).explain(days[1])
    assert result.applied["d"][:10].all() and result.applied["d"][10:].sum() <= 2
    assert result.p_measurement["d"][:10].min() > result.p_measurement["d"][10:].max()
    assert (result.repaired["d"] - clean_table(2, 300)["d"])[:10].abs().max() < 1


def test_what_is_like_a_real_case_is_left_alone(learner, days):
    verdicts = [{"row": row, "column": "b", "verdict": "real"} for row in (20, 21)]
    result = learner.learn(days[0], verdicts).explain(days[1])
    assert set(result.kinds["b"][20:30]) == {"mechanistic"} and not result.applied["b"].any()


def test_the_judged_rows_are_known_again_wherever_they_stand(learner, days):
    learner.learn(days[0], on([100], "wrong", value=49.5) + on([0], "real"))
    result = learner.explain(days[0][::-1].reset_index(drop=True))
    assert result.repaired.loc[199, "d"] == 49.5 and result.kinds.loc[299, "d"] == "mechanistic"
    assert learner.explain(days[0], on([100], "fine")).repaired.loc[100, "d"] == days[0]["d"][100]


def test_learning_twice_is_learning_once_and_a_new_verdict_replaces_the_old(learner, model, days):
    learner.learn(days[0], on([3], "fine")).learn(days[0], on([3], "wrong"))
    twice = learner.learn(days[0], on([3], "wrong")).explain(days[1])
    once = copy.copy(model).learn(days[0], on([3], "wrong")).explain(days[1])
    pd.testing.assert_frame_equal(twice.p_measurement, once.p_measurement)


def test_a_row_does_not_depend_on_the_others_after_learning(learner, days):
    learner.learn(days[0], on([1, 2, 3], "wrong") + on([12], "fine"))
    whole, part = learner.explain(days[1]), learner.explain(days[1][5:15])
    pd.testing.assert_frame_equal(part.p_measurement, whole.p_measurement[5:15])
    assert learner.explain(days[1][:0]).findings.empty


def test_a_verdict_that_cannot_be_learned_is_warned_of(learner, days):
    with pytest.warns(UserWarning, match="row 3 .it was 1.5"):
        learner.learn(days[0], on([3], "fine", observed=1.5))
    assert learner.explain(days[0]).flagged.loc[3, "d"]


def test_the_first_questions_cover_the_doubtful_groups(model, days):
    result = model.explain(days[0], on([19], "fine"))
    rows = result.findings["row"][instructive_findings(result, 100)].tolist()
    assert {row // 10 for row in rows[:2]} == {0, 1}
    assert sorted(rows) == sorted(result.findings["row"])
