"""Methods that score whole rows."""
