"""spaCy's commands, on the neural configs that need no PyTorch."""

from pathlib import Path

import pytest
import spacy
from spacy.cli.debug_config import debug_config
from spacy.cli.package import package
from spacy.cli.train import train as spacy_train

CONFIGS = Path(__file__).parents[2] / "configs/neural"


@pytest.mark.parametrize(
    ("encoder", "factory", "metric", "least"),
    [
        ("embeddings", "neural_ner", "ents_f", 0.2),
        ("lstm", "neural_tagger", "tag_acc", 0.5),
        ("bilstm", "neural_tagger", "tag_acc", 0.5),
        ("bigru", "neural_tagger", "tag_acc", 0.5),
        ("cnn", "neural_ner", "ents_f", 0.2),
    ],
)
def test_it_trains_saves_loads_and_packages(
    encoder, factory, metric, least, sample_files, dev_examples, tmp_path, capsys
):
    overrides = {f"paths.{split}": str(file) for split, file in sample_files.items()}
    overrides |= {"training.max_steps": 30, "training.eval_frequency": 30}
    overrides["components.neural.factory"] = factory
    debug_config(CONFIGS / f"{encoder}.cfg", overrides=overrides)
    assert "Config is valid" in capsys.readouterr().out
    spacy_train(CONFIGS / f"{encoder}.cfg", tmp_path, overrides=overrides)
    package(tmp_path / "model-best", tmp_path, name=encoder, version="1", create_sdist=False)

    nlp = spacy.load(tmp_path / f"en_{encoder}-1/en_{encoder}/en_{encoder}-1")
    score = nlp.evaluate(dev_examples)[metric]
    assert score == pytest.approx(nlp.meta["performance"][metric])
    assert score > least
    assert [len(doc) for doc in nlp.pipe(["", " ", "Ada  left", ""])] == [0, 1, 3, 0]
