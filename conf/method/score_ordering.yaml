label: "Score Ordering"
colour: "#882255"
marker: "v"
_target_: baselines.localization.score_ordering.ScoreOrdering
detector: ${detector}
scorer: rescaled_median_cdf
