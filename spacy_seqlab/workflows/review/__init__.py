"""`seqlab review`: labels to check, and sentences to label next."""
