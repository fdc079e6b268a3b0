"""How a column's values are described, and put in standard units."""
