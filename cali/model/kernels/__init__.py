"""Compiled building blocks of the model."""
