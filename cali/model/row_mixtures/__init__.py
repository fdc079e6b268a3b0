"""Mixtures over whole rows, whose components are hidden regimes."""
