"""Tagging schemes, which spell spans as one label a token."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spacy_seqlab.numeric.arrays import Bools

OUTSIDE = "O"
# The span group that holds all spans where they overlap, as for spaCy's `spancat`.
ALL_SPANS = "sc"
MAX_LAYERS = 16


class Span(NamedTuple):
    """A labelled run of tokens.

    Args:
        start: Its first token.
        end: The token after its last.
        type: Its label, such as "PER".
    """

    start: int
    end: int
    type: str


def in_layers(spans: Iterable[Span], most: int = MAX_LAYERS) -> list[list[Span]]:
    """The spans as layers that a scheme can spell, from the outermost in, each in order.

    A span joins the first layer that has room, after all longer spans and any equal one before it.
    Those that fit in none of the first `most` layers make one more, in which they may overlap.
    """
    layers: list[list[Span]] = []
    waiting = sorted(dict.fromkeys(spans), key=lambda span: span.start - span.end)
    while waiting and len(layers) < most:
        taken, layer, rest = bytearray(max(span.end for span in waiting)), [], []
        for span in waiting:
            if taken.find(1, span.start, span.end) < 0:
                taken[span.start : span.end] = b"\1" * (span.end - span.start)
                layer.append(span)
            else:
                rest.append(span)
        layers.append(sorted(layer))
        waiting = rest
    return [*layers, waiting] if waiting else layers


def overlap(spans: Sequence[Span]) -> bool:
    return len(spans) > 1 and any(one.end > other.start for one, other in pairwise(sorted(spans)))


@dataclass(frozen=True)
class Scheme:
    """The prefix that a token takes for each place in a span."""

    name: str
    only: str
    first: str
    middle: str
    last: str
    # Where it is not `first`: the prefix that starts a span right after another of its type.
    adjacent: str = ""

    @property
    def prefixes(self) -> list[str]:
        places = [self.first, self.middle, self.last, self.only, self.adjacent]
        return list(dict.fromkeys(filter(None, places)))

    def labels(self, types: Iterable[str]) -> list[str]:
        """`O`, then the labels of each type in turn, so a new type renumbers none."""
        return [OUTSIDE, *(f"{prefix}-{type_}" for type_ in types for prefix in self.prefixes)]

    def legal_transitions(self, labels: Sequence[str]) -> Bools:
        """Whether label `j` may follow `i`. The last row and column are the sentence's edge."""
        parts = [label.partition("-") for label in [*labels, OUTSIDE]]
        prefixes = np.array([prefix for prefix, _, _ in parts])
        types = np.array([type_ for _, _, type_ in parts])
        may_close = np.isin(prefixes, [OUTSIDE, self.only, self.last, self.adjacent])
        may_open = np.isin(prefixes, [OUTSIDE, self.only, self.first])
        may_go_on = np.isin(prefixes, [self.first, self.middle, self.adjacent])
        continues = np.isin(prefixes, [self.middle, self.last, self.adjacent])
        same_type = types[:, None] == types
        return np.outer(may_close, may_open) | (np.outer(may_go_on, continues) & same_type)

    def spell(self, spans: Iterable[Span], length: int) -> list[str]:
        """The labels of `length` tokens, given their spans in order."""
        labels = [OUTSIDE] * length
        touching = None
        for start, end, type_ in spans:
            inner = [self.middle] * (end - start - 2)
            prefixes = [self.only] if end - start == 1 else [self.first, *inner, self.last]
            if self.adjacent and touching == (start, type_):
                prefixes[0] = self.adjacent
            labels[start:end] = [f"{prefix}-{type_}" for prefix in prefixes]
            touching = (end, type_)
        return labels

    def read(self, labels: Sequence[str]) -> list[Span]:
        """The spans that `labels` spell. A label that continues nothing starts a span."""
        continuing = {self.middle, self.last}
        closing = {self.only, self.last} - {self.first, self.middle}
        spans: list[Span] = []
        open_type = None
        for position, label in enumerate(labels):
            prefix, _, type_ = label.partition("-")
            if type_ == open_type and prefix in continuing:
                spans[-1] = Span(spans[-1].start, position + 1, type_)
            elif label != OUTSIDE:
                spans.append(Span(position, position + 1, type_))
            open_type = None if label == OUTSIDE or prefix in closing else type_
        return spans


BIO = Scheme("BIO", only="B", first="B", middle="I", last="I")
BILOU = Scheme("BILOU", only="U", first="B", middle="I", last="L")
BIOES = Scheme("BIOES", only="S", first="B", middle="I", last="E")
BMES = Scheme("BMES", only="S", first="B", middle="M", last="E")
IOB1 = Scheme("IOB1", only="I", first="I", middle="I", last="I", adjacent="B")

# Of two schemes that fit a corpus equally well, the earlier is taken.
SCHEMES = {scheme.name: scheme for scheme in [BIO, IOB1, BILOU, BIOES, BMES]}
