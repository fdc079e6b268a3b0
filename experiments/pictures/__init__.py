"""Experiments that are no sweep: each computes a few small tables and draws from those alone."""
