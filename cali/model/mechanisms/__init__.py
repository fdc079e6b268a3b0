"""The distribution of a column given its parents in CALI+, and its fit."""
