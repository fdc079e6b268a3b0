label: z-score
colour: "#0072B2"
_target_: toy_methods.ZScore
threshold: 3.0
jitter:
  _target_: toy_methods.Jitter
