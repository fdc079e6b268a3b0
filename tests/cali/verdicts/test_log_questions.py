from cali.verdicts.log_questions import instructive_episodes


def test_a_recurring_episode_is_asked_about_once_and_first(pump, log_model):
    log = pump.copy()
    for start in (1050, 1200, 1350):
        log.loc[start : start + 19, "power"] += 4
    result = log_model.explain(log)
    asked = result.episodes.loc[instructive_episodes(result, 2), "column"]
    assert asked.tolist() == ["power", "temp"]
    assert sorted(instructive_episodes(result, 99)) == list(result.episodes.index)


def test_an_episode_with_a_verdict_is_not_asked_about(pump, log_model):
    line = log_model.explain(pump).episodes.loc[0, ["column", "start", "end"]]
    result = log_model.explain(pump, [{**line, "verdict": "wrong"}])
    assert result.episodes.loc[0, "column"] == "temp"
    assert 0 not in instructive_episodes(result, 99)
    assert len(instructive_episodes(log_model.explain(pump[:300]), 5)) == 0
