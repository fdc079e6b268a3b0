"""Smooth functions of a column's parents."""
