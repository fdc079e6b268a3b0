defaults: [base, _self_]
_target_: baselines.classification.from_causes.ClassesFromCauses
