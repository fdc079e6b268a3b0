"""Logs: tables whose rows follow one another in time."""
