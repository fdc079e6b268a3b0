label: "Score Ordering"
colour: "#882255"
marker: "v"
_target_: baselines.logs.traversals.IncidentScoreOrdering
scorer: rescaled_median_cdf
