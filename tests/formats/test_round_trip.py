"""Writing a corpus and reading it with no options gives it back."""

from io import BytesIO
from itertools import pairwise

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.writers import WRITERS, write_documents
from spacy_seqlab.schemes import Span

AWKWARD = ["#", "_", '"', '""', '"a"', "10 000", "-DOCSTART-", "# text = a", "NA", "1/2", "O", "{"]
LETTERS = st.characters(exclude_categories=["Cs", "Cc", "Zs", "Zl", "Zp"])
WORDS = st.sampled_from([*AWKWARD, "word", "1", "a|b", ","]) | st.text(LETTERS, min_size=1)
TAGS = st.sampled_from(["", "NN", "POS", "#", "''", ",", "-", "B-x", "1", "n m"])
UPOS = st.sampled_from(["", "NOUN", "VERB", "X"])
TYPES = st.sampled_from(["PER", "creative-work", "Job Title", "地名"])


@st.composite
def sentences(draw, has_tags, has_upos, has_entities):
    words = draw(st.lists(WORDS, min_size=1, max_size=5))
    length = len(words)

    def column(values):
        return draw(st.lists(values, min_size=length, max_size=length))

    sentence = Sentence(words, [0] * length, column(st.booleans()))
    if has_tags:
        sentence.tags = ["NN", *column(TAGS)[1:]] if has_upos else column(TAGS)
    if has_upos:
        sentence.upos = column(UPOS)
    if has_entities:
        sentence.entities = []
        for start, end in pairwise(sorted({0, length, *column(st.integers(0, length))})):
            kind = draw(st.sampled_from(["entity", "outside", "unknown"]))
            if kind == "entity":
                sentence.entities.append(Span(start, end, draw(TYPES)))
            elif kind == "unknown":
                sentence.unlabelled += range(start, end)
    return sentence


@st.composite
def corpora(draw):
    has_tags, has_entities = draw(st.booleans()), draw(st.booleans())
    one = sentences(has_tags, has_tags and draw(st.booleans()), has_entities)
    documents = draw(st.lists(st.lists(one, min_size=1, max_size=3), min_size=1, max_size=3))
    for document in documents:
        document[0].starts_document = True
    return documents


def tagged(word, tags):
    length = len(tags)
    return [[Sentence([word] * length, [0] * length, [False] * length, tags, starts_document=True)]]


def content(sentence, with_spaces):
    blank = [""] * len(sentence.words)
    unknown = range(len(blank)) if sentence.entities is None else sentence.unlabelled
    return {
        "words": sentence.words,
        "tags": sentence.tags or blank,
        "upos": sentence.upos or blank,
        "entities": sentence.entities or [],
        "unknown": list(unknown),
        "spaces": with_spaces and sentence.spaces,
    }


@pytest.mark.parametrize("format_", WRITERS)
@given(documents=corpora())
@example(documents=[[Sentence(["# text = a"], [0], [False], starts_document=True)]])
@example(documents=tagged("in spite of", ["IN"]))
@example(documents=tagged("#", ["Noun", *["X"] * 11]))
@example(documents=tagged("Ada", ["Noun", *["N"] * 11]))
@example(documents=tagged("Ada", ["NN", "", "B-x"]))
def test_any_corpus_comes_back(read, format_, documents):
    stream = BytesIO()
    warnings = write_documents(documents, format_, stream)
    with_spaces = format_ != "conll"
    allowed = {"conll": "no space follows", "conllu": "has a space, which UD's tools refuse"}
    assert all(format_ in allowed and allowed[format_] in warning for warning in warnings)
    expected = [[content(s, with_spaces) for s in d] for d in documents]
    # UD does not allow SpaceAfter=No at the end of a document.
    for *_, last in expected if format_ == "conllu" else []:
        last["spaces"] = [*last["spaces"][:-1], True]
    found = read(stream.getvalue()).documents
    assert [[content(s, with_spaces) for s in d] for d in found] == expected
