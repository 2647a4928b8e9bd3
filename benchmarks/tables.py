"""Measurements as Markdown."""

from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.measure import Measurement
from benchmarks.rows import Row
from spacy_seqlab.evaluation.tables import markdown_table, percent
from spacy_seqlab.evaluation.tasks import TagTask


class Comparison(NamedTuple):
    row: Row
    ours: Measurement
    peer: Measurement


def accuracy_table(comparisons: Sequence[Comparison]) -> str:
    lines = [["Model and corpus", "Measure", "Peer", "Ours", "Peer's"]]
    for row, *sides in comparisons:
        if isinstance(row.task, TagTask):
            measures = [
                ("accuracy", "all", "accuracy"),
                ("on unknown words", "unknown", "accuracy"),
            ]
        else:
            measures = [("F1", "all", "f1")]
        for title, group, key in measures:
            shares = (percent(side.scores[group][key]) for side in sides)
            lines.append([row.name, title, row.peer.name, *shares])
    return markdown_table(lines, text_columns=3)


def speed_table(comparisons: Sequence[Comparison]) -> str:
    lines = [["Model and corpus", "Work", "Peer", "Ours", "Peer's", "Times as fast"]]
    for row, ours, peer in comparisons:
        seconds = (f"{side.training_seconds:.2f} s" for side in (ours, peer))
        ratio = peer.training_seconds / ours.training_seconds
        lines.append([row.name, "training", row.peer.name, *seconds, f"{ratio:.1f}"])
        rates = (f"{round(side.words_a_second, -3):,.0f} words/s" for side in (ours, peer))
        ratio = ours.words_a_second / peer.words_a_second
        lines.append([row.name, "tagging", row.peer.name, *rates, f"{ratio:.1f}"])
    return markdown_table(lines, text_columns=3)
