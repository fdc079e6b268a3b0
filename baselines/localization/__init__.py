"""Methods that score each cell as a root cause."""
