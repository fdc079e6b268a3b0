"""The released home of `cali.results.view`."""

from cali.results.view import FEWEST_ROWS, SAMPLE_ROWS, SIMULATED_ROWS, STRENGTH_ROWS, Rows, View

__all__ = ["FEWEST_ROWS", "SAMPLE_ROWS", "SIMULATED_ROWS", "STRENGTH_ROWS", "Rows", "View"]
