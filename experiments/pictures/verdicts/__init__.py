"""What a few verdicts teach."""
