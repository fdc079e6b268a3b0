"""What a column of text holds, for files and for tables in memory alike."""
