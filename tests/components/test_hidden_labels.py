"""With half of the Spanish training labels hidden at random, the CRF loses under 4 points of F1."""

import numpy as np
import pytest
from seqeval.metrics import f1_score
from spacy.training import Example

from spacy_seqlab import CRF

pytestmark = pytest.mark.corpora


@pytest.fixture(scope="module")
def spanish(corpora, read_examples):
    folder = corpora / "conll2002-spanish"
    return [read_examples(folder / name, "es") for name in ("esp.train", "esp.testb")]


def hide_whole_entities(doc, random):
    units = [*doc.ents, *(doc[token.i : token.i + 1] for token in doc if not token.ent_type)]
    hidden = [unit for unit in units if random.random() < 0.5]
    doc.set_ents([], missing=hidden, default="unmodified")
    return doc


def hide_single_tokens(doc, random):
    """Only arrays can hide a part of an entity."""
    labels = doc.to_array(["ENT_IOB", "ENT_TYPE"])
    labels[random.random(len(doc)) < 0.5] = 0
    return doc.from_array(["ENT_IOB", "ENT_TYPE"], labels)


def words_and_labels(examples):
    sentences = [sentence for example in examples for sentence in example.reference.sents]
    labels = [[f"{t.ent_iob_}-{t.ent_type_}".rstrip("-") for t in s] for s in sentences]
    return [[token.text for token in sentence] for sentence in sentences], labels


@pytest.fixture(scope="module")
def full_score(spanish, train):
    return train(spanish[0], "crf_ner", lang="es").evaluate(spanish[1])["ents_f"]


@pytest.mark.parametrize("hide", [hide_whole_entities, hide_single_tokens])
def test_the_component(spanish, train, full_score, hide):
    (full, test), random = spanish, np.random.default_rng(0)
    half = [Example(example.x, hide(example.y.copy(), random)) for example in full]
    missing = np.concatenate([example.reference.to_array("ENT_IOB") for example in half]) == 0
    assert missing.mean() == pytest.approx(0.5, abs=0.01)
    score = train(half, "crf_ner", lang="es").evaluate(test)["ents_f"]
    print("crf_ner", hide.__name__, full_score, score)
    assert score >= full_score - 0.04 > 0.7


def test_the_library_class(spanish):
    (X, full), (X_test, y_test) = map(words_and_labels, spanish)
    random = np.random.default_rng(0)
    half = [[label if random.random() < 0.5 else None for label in row] for row in full]
    models = (CRF(max_iterations=50).fit(X, y) for y in (full, half))
    scores = [f1_score(y_test, model.predict(X_test)) for model in models]
    print("CRF", scores)
    assert scores[1] >= scores[0] - 0.04 > 0.65
