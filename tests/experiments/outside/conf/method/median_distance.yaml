label: Median distance
colour: "#117733" # linestyle and marker are optional
_target_: my_study.MedianDistance
threshold: 5.0
