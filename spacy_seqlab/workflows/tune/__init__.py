"""`seqlab tune`: searching a model's settings."""
