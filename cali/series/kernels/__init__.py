"""Compiled parts of the analysis of logs."""
