"""Methods for tables whose rows follow one another in time."""
