"""The released home of `cali.results.fit`."""

from cali.results.fit import Fit, measure_fits

__all__ = ["Fit", "measure_fits"]
