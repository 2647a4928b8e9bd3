"""One HTML page on what a pipeline gets right and wrong."""

from spacy_seqlab.workflows.report.heading import HELD_OUT, REST, Heading, heading_of
from spacy_seqlab.workflows.report.page import empty_report, make_report

__all__ = ["HELD_OUT", "REST", "Heading", "empty_report", "heading_of", "make_report"]
