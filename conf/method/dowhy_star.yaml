# Needs an environment of its own: make dowhy
label: "DoWhy*"
colour: "#7B3294"
marker: "h"
_target_: baselines.localization.dowhy_gcm.DoWhy
detector: ${detector}
n_jobs: 1
