"""The default components, trained and scored on the real corpora."""

import pytest
import spacy
from spacy.training import Example

from spacy_seqlab.evaluation.evaluate import evaluate
from spacy_seqlab.formats import read_docs
from spacy_seqlab.pipeline.corpus import without_labels

pytestmark = pytest.mark.corpora

EWT = "en", "ud-english-ewt/en_ewt-ud-train.conllu", "ud-english-ewt/en_ewt-ud-test.conllu"
SPANISH = "es", "conll2002-spanish/esp.train", "conll2002-spanish/esp.testb"


def scores(corpora, corpus, factory, **config):
    lang, *paths = corpus
    nlp = spacy.blank(lang)
    nlp.add_pipe(factory, config=config)
    train, test = (list(read_docs(corpora / path, nlp)) for path in paths)
    nlp.initialize(lambda: (Example(without_labels(doc, nlp.vocab), doc) for doc in train))
    return {task: both["pipeline"] for task, both in evaluate(nlp, test, train).items()}


def test_hmm_tagger_on_ewt(corpora):
    found = scores(corpora, EWT, "hmm_tagger")
    for task in ["tag", "pos"]:
        assert found[task]["all"]["accuracy"] >= 0.94
        assert found[task]["unknown"]["accuracy"] >= 0.76


def test_crf_tagger_on_ewt(corpora):
    assert scores(corpora, EWT, "crf_tagger", attribute="pos")["pos"]["all"]["accuracy"] >= 0.95


def test_crf_ner_on_spanish(corpora):
    assert scores(corpora, SPANISH, "crf_ner")["entities"]["all"]["f1"] >= 0.80
