"""Scores for a pipeline on a labelled corpus."""
