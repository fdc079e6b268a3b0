"""Carrying out a plan: units, workers, the store, and the jobs of a sweep."""
