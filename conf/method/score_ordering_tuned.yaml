label: "Tuned Score Ordering"
colour: "#5B2C9E"
marker: "^"
_target_: baselines.localization.score_ordering.ScoreOrdering
detector: ${detector}
scorer: inverse_density # the best of experiment=grid_localization, on the tuning seeds
