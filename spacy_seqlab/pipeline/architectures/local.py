"""The models that normalise at each token."""
