"""Where a method gets its causal graph from."""
