"""Other ways to estimate the true values of the cells that CALI+ repairs."""
