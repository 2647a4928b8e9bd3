"""What spaCy sees: the factories, and the life cycle that all components share."""
