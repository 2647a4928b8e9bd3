from itertools import pairwise, product

import pytest

from spacy_seqlab.schemes import BILOU, BIO, IOB1, SCHEMES, Span


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [(BIO, "B-A I-A I-A B-A O"), (BILOU, "B-A I-A L-A U-A O"), (IOB1, "I-A I-A I-A B-A O")],
)
def test_spans_are_spelt_and_read(scheme, expected):
    spans = [Span(0, 3, "A"), Span(3, 4, "A")]
    assert scheme.spell(spans, 5) == expected.split()
    assert scheme.read(expected.split()) == spans


@pytest.mark.parametrize("scheme", SCHEMES.values(), ids=lambda scheme: scheme.name)
def test_the_legal_sequences_are_those_that_spell_spans(scheme):
    labels = scheme.labels(["A", "B-C"])
    legal = scheme.legal_transitions(labels)
    for path in product(range(len(labels)), repeat=3):
        spelt = [labels[number] for number in path]
        allowed = all(legal[pair] for pair in pairwise([-1, *path, -1]))
        assert allowed == (scheme.spell(scheme.read(spelt), 3) == spelt)
