import json
from pathlib import Path

import pytest
from spacy.vocab import Vocab

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats import read_docs

FORMS = Path(__file__).parent / "input-forms"
EXPECTED = json.loads((FORMS / "expected.json").read_text(encoding="utf-8"))
GOOD = [
    name
    for name in EXPECTED["good"]
    if name.endswith((".conll", ".conllu", ".tsv", ".iob2"))
    or name in {"word-and-entity.txt", "utf16.txt"}
]


@pytest.mark.parametrize("name", GOOD)
def test_every_form_gives_the_same_sentences(name):
    (doc,) = read_docs(FORMS / "good" / name, Vocab())
    annotation = EXPECTED["good"][name]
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
    ],
)
def test_a_broken_file_is_refused_with_its_cause(name, message):
    with pytest.raises(SeqlabError, match=name + message):
        read_docs(FORMS / "bad" / name, Vocab())
