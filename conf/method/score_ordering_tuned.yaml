label: "Tuned Score Ordering"
colour: "#EE99AA"
marker: "^"
_target_: baselines.localization.score_ordering.ScoreOrdering
detector: ${detector}
scorer: inverse_density # the best of experiment=grid_localization, on the tuning seeds
