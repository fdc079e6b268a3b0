label: "Local z"
colour: "#0072B2"
marker: "<"
_target_: baselines.logs.local_z.LocalZ
window: 200
floor: 0.3 # of a spread, as a share of the reference's
