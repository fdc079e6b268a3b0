"""`experiment=speed`: whole runs timed side by side, each in a process of its own."""
