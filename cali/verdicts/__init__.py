"""What a user says of findings: reading it, obeying it, and learning from it."""
