"""The released home of `cali.results.mechanisms`."""

from cali.results.mechanisms import AdditiveReading, FlexibleReading, Reading, Standing

__all__ = ["AdditiveReading", "FlexibleReading", "Reading", "Standing"]
