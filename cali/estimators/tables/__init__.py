"""CALI+, the estimator for tables."""
