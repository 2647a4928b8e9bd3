"""Optimisers, which know a model only by its loss and gradient."""
