"""Needs the extra `transformers`, and downloads DistilBERT. `make test-transformers` runs it."""

from pathlib import Path

import pytest
import spacy
from spacy.cli.package import package
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

pytest.importorskip("spacy_transformers")

CONFIG = Path(__file__).parents[2] / "configs/neural/transformer.cfg"


def test_it_trains_saves_loads_and_packages(tmp_path):
    words, ents = ["Ada", "visits", "New", "York", "."], ["B-PER", "O", "B-LOC", "I-LOC", "O"]
    corpus = tmp_path / "corpus.spacy"
    DocBin(docs=[Doc(Vocab(), words, ents=ents)]).to_disk(corpus)
    settings = {"max_steps": 8, "eval_frequency": 8, "optimizer.learn_rate.warmup_steps": 1}
    overrides = {f"training.{key}": value for key, value in settings.items()}
    overrides |= {"paths.train": str(corpus), "paths.dev": str(corpus)}
    spacy_train(CONFIG, tmp_path, overrides=overrides)
    package(tmp_path / "model-best", tmp_path, name="bert", version="1", create_sdist=False)
    assert "spacy-transformers" in (tmp_path / "en_bert-1/meta.json").read_text()

    nlp = spacy.load(tmp_path / "en_bert-1/en_bert/en_bert-1")
    texts = ["", " ", "Ada visits \n New York ."]
    expected = [[], [], ["PER", "LOC"]]
    for docs in map(nlp, texts), nlp.pipe(texts):
        assert [[ent.label_ for ent in doc.ents] for doc in docs] == expected
