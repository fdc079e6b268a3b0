"""What the user gives, checked once."""
