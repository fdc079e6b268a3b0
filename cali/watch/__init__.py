"""Following a growing log, and telling when its episodes open and close."""
