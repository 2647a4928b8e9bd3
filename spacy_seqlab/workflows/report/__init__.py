"""One HTML page on what a pipeline gets right and wrong."""

from spacy_seqlab.workflows.report.page import empty_report, make_report

__all__ = ["empty_report", "make_report"]
