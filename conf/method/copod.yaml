label: "COPOD"
colour: "#997700"
marker: "p"
_target_: baselines.detection.copod.COPOD
