"""Reading and writing tables, graphs and saved models."""
