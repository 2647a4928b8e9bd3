"""The built-in extractors, one a file."""
