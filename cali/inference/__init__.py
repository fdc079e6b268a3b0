"""Who is to blame: likelihoods of assignments, and the searches over them."""
