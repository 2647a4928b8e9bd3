"""Whether columns of entity labels are layers of one annotation, or alternatives to each other."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from spacy_seqlab.formats.labels.entities import standardise
from spacy_seqlab.formats.labels.prefixes import OPENING
from spacy_seqlab.schemes import OUTSIDE, Span

# Published layers have slips: a span that is in both, or an inner one with none around it.
_MAX_SLIP_SHARE = 0.15


@dataclass(frozen=True)
class Overlap:
    """How the spans of two columns lie to each other."""

    # Two annotators, or gold and predicted labels, agree on many spans.
    repeats: bool
    # Coarse and fine types name the same stretches.
    renames: bool
    contained: bool

    @property
    def alternatives(self) -> bool:
        return self.repeats or self.renames

    @property
    def nests(self) -> bool:
        return self.contained and not self.alternatives


def compare_columns(first: Sequence[str], second: Sequence[str]) -> Overlap:
    fewer, more = sorted([_spans(first), _spans(second)], key=len)
    around = {position: span for span in more for position in range(span.start, span.end)}
    repeated = renamed = contained = 0
    for span in fewer:
        others = {around[at] for at in range(span.start, span.end) if at in around}
        repeated += span in others
        renamed += any(other[:2] == span[:2] for other in others)
        contained += bool(others) and all(_holds(span, o) or _holds(o, span) for o in others)
    slips = _MAX_SLIP_SHARE * len(fewer)
    return Overlap(repeated > slips, renamed * 2 > len(more), len(fewer) - contained <= slips)


def _holds(outer: Span, inner: Span) -> bool:
    return outer.start <= inner.start and inner.end <= outer.end


def _spans(column: Sequence[str]) -> list[Span]:
    """Roughly, in any scheme and with no regard to sentences."""
    standard = standardise(Counter(column))
    marks = {label: spelt for label, spelt in standard.items() if spelt not in {OUTSIDE, ""}}
    spans: list[Span] = []
    for position, label in enumerate(column):
        if spelt := marks.get(label):
            if spans and spelt[0] not in OPENING and spans[-1][1:] == (position, spelt[2:]):
                spans[-1] = Span(spans[-1].start, position + 1, spelt[2:])
            else:
                spans.append(Span(position, position + 1, spelt[2:]))
    return spans
