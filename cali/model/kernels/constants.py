"""The numbers that the readable model and the kernels share."""

# The replacement density's grid: see `cali.model.densities.replacement`.
KNEE, STEP, STEPS_EACH_WAY = 4.0, 0.125, 1024

FULL_DOUBT = 0.5  # the weight of the fallback when the parents are remote
REMOTE = 100.0**2  # squared units beyond the knots
STEADY_DRIFT = 0.2  # of the drift, and growing only linearly, if the curves carry on as they ended
