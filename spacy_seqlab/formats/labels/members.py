"""Expressions whose tokens share a number, as in PARSEME: `1:VID` on the first, then `1`."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.schemes import Span

_MEMBER = re.compile(r"([0-9]+)(?::([^;]+))?")


def are_members(labels: Collection[str]) -> bool:
    parts = [part for label in labels if label != "*" for part in label.split(";")]
    return "*" in labels and any(":" in p for p in parts) and all(map(_MEMBER.fullmatch, parts))


def read_members(row: Sequence[str], lines: Sequence[int], report: CorpusReport) -> list[Span]:
    """One sentence's spans, each before those inside it."""
    members: dict[str, list[int]] = defaultdict(list)
    types = {}
    for position, label in enumerate(row):
        for number, type_ in _MEMBER.findall(label):
            members[number].append(position)
            if type_:
                types[number] = type_
    spans = []
    for number, positions in members.items():
        start, end = positions[0], positions[-1] + 1
        if number not in types:
            report.warn("passed over an expression that has no type", lines[start])
            continue
        if end - start > len(positions):
            report.warn("read an expression with the words in its gap", lines[start])
        spans.append(Span(start, end, types[number]))
    return sorted(spans, key=lambda span: (span.start, -span.end))
