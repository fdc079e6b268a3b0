label: Moody
colour: "#D55E00"
_target_: toy_methods.Moody
