defaults: [base, _self_]
_target_: baselines.localization.realistic.Realistic
detector: ${detector}
