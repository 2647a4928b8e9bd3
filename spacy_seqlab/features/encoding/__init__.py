"""From what extractors say to numbered features, and on to rows of scores."""
