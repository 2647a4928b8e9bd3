"""What the `seqlab` commands do."""
