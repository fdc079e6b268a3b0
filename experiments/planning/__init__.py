"""From a config to a checked plan, and what identifies its parts."""
