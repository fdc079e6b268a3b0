"""Logs: time axes, lagged models, evidence over time, and its division into faults."""
