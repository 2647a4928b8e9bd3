"""Small model-labelled files, each as a labelling tool or a published corpus spells it."""

import json
from pathlib import Path

import pytest
from spacy.vocab import Vocab

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats import read_docs

EXPORTS = Path(__file__).parent / "exports"
EXPECTED = json.loads((EXPORTS / "expected.json").read_text(encoding="utf-8"))


def labelled(spans):
    return [[" ".join(token.text for token in span), span.label_] for span in spans]


@pytest.mark.parametrize("name", EXPECTED["read"])
def test_each_export_is_read_with_no_option(name):
    docs = list(read_docs(EXPORTS / name, Vocab()))
    tokens = [token for doc in docs for token in doc if token.text.strip()]
    found = {
        "words": [token.text for token in tokens],
        "tags": [token.tag_ for token in tokens if token.tag_],
        "entities": labelled(span for doc in docs for span in doc.ents),
        "spans": labelled(span for doc in docs for span in doc.spans.get("sc", [])),
    }
    expected = {key: value for key, value in EXPECTED["read"][name].items() if key != "ambiguous"}
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("sentence-rows.csv", "rows hold whole sentences, and no column has labels that can be"),
        ("crfsuite-features.txt", "CRFsuite's feature format, which has .* no words"),
    ],
)
def test_an_export_that_cannot_be_read_is_told_why(name, message):
    with pytest.raises(SeqlabError, match=message):
        read_docs(EXPORTS / name, Vocab())
