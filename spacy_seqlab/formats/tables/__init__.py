"""Formats with one token a row."""
