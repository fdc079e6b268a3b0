"""The model of the paper's CALI: regressors with additive noise."""
