"""`seqlab compare`: several models on one corpus."""
