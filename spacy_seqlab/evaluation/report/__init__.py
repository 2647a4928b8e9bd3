"""One HTML page on what a pipeline gets right and wrong."""

from spacy_seqlab.evaluation.report.page import make_report

__all__ = ["make_report"]
