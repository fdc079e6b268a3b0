"""The published results: rerunning the experiments, copying them, and redrawing them."""
