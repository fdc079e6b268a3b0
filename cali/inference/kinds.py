"""What can be said of a cell, in words and as codes."""

KINDS = ("clean", "measurement", "mechanistic", "undetermined")
CLEAN, MEASUREMENT, MECHANISTIC, UNDETERMINED = range(4)
