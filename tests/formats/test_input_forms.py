import gzip
import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.vocab import Vocab

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats import read_docs

FORMS = Path(__file__).parent / "input-forms"
EXPECTED = json.loads((FORMS / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(("name", "annotation"), EXPECTED["good"].items())
def test_every_form_gives_the_same_sentences(save, name, annotation, pack):
    docs = list(read_docs(save(pack((FORMS / "good" / name).read_bytes())), Vocab()))
    if annotation == ["offsets"]:
        assert [[(span.text, span.label_) for span in doc.ents] for doc in docs] == [
            [(" ".join(s["words"][start:end]), label) for start, end, label in s["entities"]]
            for s in EXPECTED["sentences"]
        ]
        return
    (doc,) = docs
    assert doc.has_annotation("TAG") == ("tags" in annotation)
    assert doc.has_annotation("ENT_IOB") == ("entities" in annotation)
    for sentence, expected in zip(doc.sents, EXPECTED["sentences"], strict=True):
        assert [token.text for token in sentence] == expected["words"]
        if "tags" in annotation:
            assert [token.tag_ for token in sentence] == expected["tags"]
        if "entities" in annotation:
            start = sentence.start
            found = [[span.start - start, span.end - start, span.label_] for span in sentence.ents]
            assert found == expected["entities"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("missing-column.conll", r', line 4: expected 3 columns, found 1 \("Zürich"\)'),
        ("not-an-entity-tag.conll", ', line 8: "X-ORG" belongs to no tagging scheme'),
        ("empty.conll", ": the file holds no sentence"),
        ("offset-past-the-end.jsonl", ", line 2: the span 5-40 ends after the text"),
        ("numbers-for-labels.jsonl", r", line 1: the labels are numbers.*\n.*--labels"),
        ("cut-short.jsonl", ", line 2: not complete JSON"),
        ("lengths-differ.jsonl", ", line 1: 2 tokens and 1 label"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(name, message):
    with pytest.raises(SeqlabError, match=name + message):
        read_docs(FORMS / "bad" / name, Vocab())


SAMPLES = [path.read_bytes() for path in sorted(FORMS.glob("*/*"))]
INSERTS = st.binary(max_size=3) | st.sampled_from(
    [bytes([byte]) for byte in b'\n\t ",;|/_#[]{}09-'] + [b"null", b"\\ud83d", b"\n\n"]
)


@st.composite
def damaged_files(draw):
    data = bytearray(draw(st.sampled_from(SAMPLES)))
    for _ in range(draw(st.integers(0, 4))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.sampled_from([0, 1, 5, 40, 9999]))] = draw(INSERTS)
    return bytes(data)


@settings(max_examples=600)
@given(
    damaged_files() | st.binary(),
    st.none() | st.sampled_from(["conll", "conllu", "csv", "inline", "json"]),
)
def test_damaged_files_give_docs_or_our_own_error(save, data, format_):
    try:
        docs = list(read_docs(save(data), Vocab(), format=format_))
    except SeqlabError:
        return
    assert docs
    assert all(map(len, docs))
