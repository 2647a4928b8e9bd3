"""The default components, trained and scored on the real corpora."""

import pytest
import spacy
from spacy.training import Example

from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.evaluation.evaluate import evaluate
from spacy_seqlab.evaluation.reliability import expected_calibration_error
from spacy_seqlab.formats import read_docs

pytestmark = pytest.mark.corpora

EWT = "en", *(f"ud-english-ewt/en_ewt-ud-{split}.conllu" for split in ("train", "dev", "test"))
SPANISH = "es", *(f"conll2002-spanish/esp.{split}" for split in ("train", "testa", "testb"))


def measure(corpora, corpus, factory, **config):
    """The test scores, and the calibration error after calibrating on dev."""
    lang, *paths = corpus
    nlp = spacy.blank(lang)
    component = nlp.add_pipe(factory, config={"confidence": True, **config})
    train, dev, test = (list(read_docs(corpora / path, nlp)) for path in paths)

    def examples(docs):
        return (Example(without_labels(doc, nlp.vocab), doc) for doc in docs)

    nlp.initialize(lambda: examples(train))
    component.calibrate(examples(dev))
    claims = []
    for gold in test:
        doc = nlp(without_labels(gold, nlp.vocab))
        wanted = {(ent.start, ent.end, ent.label) for ent in gold.ents}
        claims += [(e._.ent_confidence, (e.start, e.end, e.label) in wanted) for e in doc.ents]
        for token in (token for token in doc if token.pos):
            right = token.tag == gold[token.i].tag if token.tag else token.pos == gold[token.i].pos
            claims.append((token._.tag_confidence, right))
    error = expected_calibration_error(*zip(*claims, strict=True))
    print(f"{factory}: calibration error {error:.4f}")
    return {task: both["pipeline"] for task, both in evaluate(nlp, test, train).items()}, error


def test_hmm_tagger_on_ewt(corpora):
    scores, calibration_error = measure(corpora, EWT, "hmm_tagger")
    for task in ["tag", "pos"]:
        assert scores[task]["all"]["accuracy"] >= 0.94
        assert scores[task]["unknown"]["accuracy"] >= 0.76
    assert calibration_error <= 0.02


def test_crf_tagger_on_ewt(corpora):
    scores, calibration_error = measure(corpora, EWT, "crf_tagger", attribute="pos")
    assert scores["pos"]["all"]["accuracy"] >= 0.95
    assert calibration_error <= 0.02


def test_crf_ner_on_spanish(corpora):
    scores, calibration_error = measure(corpora, SPANISH, "crf_ner")
    assert scores["entities"]["all"]["f1"] >= 0.80
    assert calibration_error <= 0.05
