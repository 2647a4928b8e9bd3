"""`role_labeller`: predicates and their arguments."""
