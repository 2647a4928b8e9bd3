"""The Python of a release's docs, and its configs, as users copied them."""

import runpy
from pathlib import Path

import pytest
import spacy

from spacy_seqlab import formats
from tests.release.make import PAGES

ROOT = Path(__file__).parents[2]
PRINTED = {
    "README": ["['NNP', 'VBD', 'IN', 'NNP', '.'] (Ada, Lisbon)"],
    "architecture": ["(Lisbon,)", "(Rome,)", "[('Birds', 'NNS'), ('sing', 'VBP')]"],
    "crf": ["['B-PER', 'O', 'O', 'B-LOC']", "[['PER', 'O']]"],
    "hmm": ["[['DT', 'NN', 'VBZ', 'RB']]"],
    "language-models": ["['the', 'dog', 'ate', 'cheese']", "['island']", "-----++++++++----"],
    "segmentation": ["['他', '喜欢', '上海', '。']"],
}


@pytest.mark.parametrize("page", ["README", *PAGES])
def test_a_page_still_runs(page, release, unpacked, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(formats, "FORMATS", formats.FORMATS)  # which a recipe assigns
    Path("birds.txt").write_text("words: Birds sing\ntags: NNS VBP\n")
    Path("corpus").mkdir()
    Path("corpus/unlabelled.txt").write_bytes((unpacked / "unlabelled.txt").read_bytes())
    runpy.run_path(str(release / f"programs/{page}.txt"))
    printed = capsys.readouterr().out.splitlines()
    assert printed
    assert set(PRINTED.get(page, [])) <= set(printed)


def test_copied_configs_still_give_their_pipelines(unpacked):
    # The transformer's needs PyTorch.
    paths = [path for path in unpacked.glob("configs/**/*.cfg") if path.stem != "transformer"]
    assert paths
    for path in paths:
        config = spacy.util.load_config(path, {"paths.train": "a.spacy", "paths.dev": "b.spacy"})
        nlp = spacy.util.load_model_from_config(config, auto_fill=True)
        assert nlp.pipe_names == config["nlp"]["pipeline"]
        assert callable(spacy.registry.resolve(nlp.config.interpolate()["corpora"])["train"])


@pytest.mark.parametrize(
    ("name", "setting", "value"),
    [
        ("chunks", "corpora.train.given", ["tags"]),
        ("pipeline", "nlp.lang", "es"),
        ("neural/cnn", "components.neural.factory", "neural_tagger"),
        ("neural/cnn", "components.neural.decoder", "softmax"),
        ("neural/cnn", "training.optimizer.use_averages", True),
        ("neural/transformer", "components.neural.scheme", "BIO"),
        ("neural/transformer", "components.neural.model.tok2vec.name", "roberta-base"),
        ("neural/transformer", "training.optimizer.learn_rate.initial_rate", 0.00005),
    ],
)
def test_todays_configs_take_the_overrides_that_the_docs_showed(name, setting, value):
    config = spacy.util.load_config(ROOT / f"configs/{name}.cfg", {setting: value})
    assert spacy.util.dot_to_object(config, setting) == value
