"""Nested entities in one column: stacked labels (`B-ORG|B-LOC`), or brackets (`(ORG*`, `*)`)."""

import re
from collections.abc import Collection, Iterable, Sequence

from spacy_seqlab.formats.labels.prefixes import CLOSING, OPENING, PREFIX_FIRST
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.schemes import OUTSIDE, Span

_JOINT = re.compile(r"[|+]")
_BRACKETED = re.compile(r"\([^\s()]\S*|\S*[^\s()]\)+")
# CorefUD puts an entity's number before its type, and its attributes after.
_BRACKET = re.compile(r"\((?:e?[0-9]+-([^-()]+)[^()]*|([^()*]+))|\)")


def find_stacks(labels: Iterable[str]) -> dict[str, list[str]]:
    """The parts of each label that is several, without those that mark nothing."""
    stacks = {}
    for label in filter(_JOINT.search, labels):
        parts = [part for part in _JOINT.split(label) if part not in {OUTSIDE, "_"}]
        if all(map(PREFIX_FIRST.fullmatch, parts)):
            stacks[label] = parts
    return stacks


def unstack(row: Sequence[str], stacks: dict[str, list[str]]) -> list[Sequence[str]]:
    """A row of labels a layer. A label goes on with an open entity wherever it is in its stack."""
    if stacks.keys().isdisjoint(row):
        return [row]
    layers = [[OUTSIDE] * len(row)]
    open_types: dict[int, str] = {}
    for position, label in enumerate(row):
        placed: dict[int, str] = {}
        parts = stacks.get(label, [label])
        for part in sorted(parts, key=lambda part: not _continued(part, open_types)):
            free = [depth for depth in range(len(layers) + 1) if depth not in placed]
            depth = next((d for d in _continued(part, open_types) if d in free), free[0])
            if depth == len(layers):
                layers.append([OUTSIDE] * len(row))
            layers[depth][position] = placed[depth] = part
        open_types = {d: p[2:] for d, p in sorted(placed.items()) if p[:1].upper() not in CLOSING}
    return list(layers)


def _continued(label: str, open_types: dict[int, str]) -> list[int]:
    if label[:1].upper() in OPENING or not label[2:]:
        return []
    return [depth for depth, type_ in open_types.items() if type_ == label[2:]]


def are_brackets(labels: Collection[str]) -> bool:
    marked = [label for label in labels if label not in {"*", OUTSIDE}]
    return any(label[0] == "(" for label in marked) and all(map(_BRACKETED.fullmatch, marked))


def read_brackets(row: Sequence[str], lines: Sequence[int], report: CorpusReport) -> list[Span]:
    """One sentence's spans, each before those inside it."""
    spans: list[Span] = []
    unclosed: list[int] = []
    for position, label in enumerate(row):
        for bracket in _BRACKET.finditer(label):
            if type_ := bracket[1] or bracket[2]:
                unclosed.append(len(spans))
                spans.append(Span(position, len(row), type_))
            elif unclosed:
                index = unclosed.pop()
                spans[index] = spans[index]._replace(end=position + 1)
            else:
                report.warn("passed over a bracket that closes no entity", lines[position])
    for index in unclosed:
        report.warn("closed an open bracket at its sentence's end", lines[spans[index].start])
    return spans
