from pathlib import Path

import pytest
from spacy.training import Example
from spacy.util import load_config, load_model_from_config

from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.evaluation.evaluate import evaluate
from spacy_seqlab.formats import read_docs

CONFIG = Path(__file__).parents[2] / "configs/noisy_ner.cfg"


@pytest.mark.corpora
def test_the_config_for_noisy_text_on_wnut17(corpora):
    nlp = load_model_from_config(load_config(CONFIG), auto_fill=True)
    names = ["wnut17train.conll", "emerging.test.annotated"]
    train, test = (list(read_docs(corpora / "wnut17" / name, nlp)) for name in names)
    nlp.initialize(lambda: (Example(without_labels(doc, nlp.vocab), doc) for doc in train))
    scores = evaluate(nlp, test, train)["entities"]["pipeline"]["all"]
    assert scores["f1"] >= 0.27
