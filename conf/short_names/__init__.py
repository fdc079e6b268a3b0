"""A line for each experiment, so that `experiment=NAME` finds it in its folder."""
