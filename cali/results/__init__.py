"""What is read off an explanation and its model, for the library, the command and the report."""
