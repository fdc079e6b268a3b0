"""The densities of the noise, of anomalous values, and of a column by itself."""
