"""Labelled data for the benchmark: synthetic SCMs and contaminated real data."""
