"""Entity scores equal seqeval's in strict mode."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from seqeval.metrics import classification_report
from seqeval.scheme import IOB2
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_seqlab.evaluation.tasks import EntityTask

VOCAB = Vocab()
pieces = st.tuples(st.sampled_from(["", "PER", "LOC", "creative-work"]), st.integers(1, 3))


@st.composite
def labelling(draw, length):
    labels = []
    while len(labels) < length:
        type_, size = draw(pieces)
        labels += [f"B-{type_}", *[f"I-{type_}"] * (size - 1)] if type_ else ["O"]
    return labels[:length]


sentence_pairs = st.integers(1, 8).flatmap(lambda n: st.tuples(labelling(n), labelling(n)))


def docs_of(sentences):
    return [Doc(VOCAB, ["word"] * len(labels), ents=labels) for labels in sentences]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # seqeval averages over no types at all
@given(st.lists(sentence_pairs, min_size=1, max_size=6))
def test_entity_scores_equal_strict_seqeval(pairs):
    gold, predicted = map(list, zip(*pairs, strict=True))
    report = classification_report(
        gold, predicted, mode="strict", scheme=IOB2, output_dict=True, zero_division=0
    )
    scores = EntityTask().score(docs_of(gold), docs_of(predicted), known=[])

    ours = {"micro avg": scores["all"], **scores["types"]}
    assert set(ours) == set(report) - {"macro avg", "weighted avg"}
    for name, matches in ours.items():
        expected = [report[name][key] for key in ("precision", "recall", "f1-score", "support")]
        found = [matches[key] for key in ("precision", "recall", "f1", "gold")]
        assert found == pytest.approx(expected)
