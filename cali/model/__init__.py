"""What normal looks like: mechanisms, noise, replacement densities and the fitted SCM."""
