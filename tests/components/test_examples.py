"""Labels carried from the reference's tokens to the pipeline's."""

import pytest
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_seqlab.annotations.batch import ENT_IOB, ENT_TYPE, NOT_START, SENT_START, TAG, Batch
from spacy_seqlab.annotations.examples import read_examples


def projected(own, reference, column, **gold):
    vocab = Vocab()
    example = Example(Doc(vocab, own.split("|")), Doc(vocab, reference.split("|"), **gold))
    batch = read_examples([example], Batch.of, keep_tags=False)
    values = batch.rows[:, column].tolist()
    return [batch.strings[value] for value in values] if column in (TAG, ENT_TYPE) else values


@pytest.mark.parametrize(
    ("own", "reference", "tags", "expected"),
    [
        ("a|b|c", "ab|c", "X Y", ["X", "X", "Y"]),
        ("ab|c", "a|b|c", "X X Y", ["X", "Y"]),
        ("ab|c", "a|b|c", "X Z Y", ["", "Y"]),
        ("a|\n|c", "a|c", "X Y", ["X", "", "Y"]),
        ("a|c", "a|\n|c", "X _SP Y", ["X", "Y"]),
    ],
)
def test_tags(own, reference, tags, expected):
    assert projected(own, reference, TAG, tags=tags.split()) == expected


@pytest.mark.parametrize(
    ("own", "reference", "labels", "expected"),
    [
        ("a|b|c", "ab|c", ["B-X", "O"], "BIO"),
        ("ab|c", "a|b|c", ["B-X", "I-X", "B-X"], "BB"),
        ("ab|c", "a|b|c", ["B-X", "B-X", "O"], "-O"),
        ("a|bc|d", "a|b|c|d", ["B-X", "I-X", "O", "O"], "--O"),
        ("ab|c", "a|b|c", ["O", "", "O"], "-O"),
        ("a|b|c", "ab|c", ["", "B-X"], "--B"),
        ("a|\n|b", "a|b", ["B-X", "I-X"], "B-I"),
    ],
)
def test_entities(own, reference, labels, expected):
    assert "".join("-IOB"[i] for i in projected(own, reference, ENT_IOB, ents=labels)) == expected
    types = ["X" * (place in "BI") for place in expected]
    assert projected(own, reference, ENT_TYPE, ents=labels) == types


def test_sentence_starts():
    starts = projected("a|b|c|d", "ab|cd", SENT_START, sent_starts=[True, True])
    assert starts == [1, NOT_START, 1, NOT_START]
