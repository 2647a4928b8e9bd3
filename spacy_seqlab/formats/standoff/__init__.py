"""Annotation tools' own text formats, whose spans point into a text by offsets."""
