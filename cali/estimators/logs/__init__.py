"""CALITime, the estimator for logs, and its monitor."""
