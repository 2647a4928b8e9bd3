"""spaCy's commands, on the configs that we ship."""

import re
from pathlib import Path

import pytest
import spacy
from spacy.cli.debug_data import debug_data
from spacy.cli.evaluate import evaluate
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc, DocBin
from spacy.util import load_config, load_model_from_config
from spacy.vocab import Vocab

CONFIGS = Path(__file__).parents[2] / "configs"
# These need labels that the main sample lacks. Their workflows' tests train them.
OTHER_TASKS = {"chunks", "dialogue", "morphology", "roles", "segmenter"}
each_config = pytest.mark.parametrize(
    "config",
    [path for path in sorted(CONFIGS.glob("*.cfg")) if path.stem not in OTHER_TASKS],
    ids=lambda path: path.name,
)


@pytest.fixture
def paths(sample_files):
    return {f"paths.{split}": str(file) for split, file in sample_files.items()}


@each_config
def test_train_and_evaluate(config, paths, tmp_path, capsys):
    spacy_train(config, tmp_path, overrides=paths)
    assert "POS_ACC" not in capsys.readouterr().out
    nlp = spacy.load(tmp_path / "model-best")
    scores = evaluate(str(tmp_path / "model-best"), paths["paths.dev"])
    for name in nlp.pipe_names:
        metric, least = ("ents_f", 0.6) if name == "crf_ner" else ("tag_acc", 0.85)
        assert scores[metric] > least
        assert nlp.meta["performance"][metric] > least


@each_config
def test_debug_data(config, paths, capsys):
    debug_data(config, config_overrides=paths, silent=False)
    assert "Corpus is loadable" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["crf_tagger", "morphology", "ner", "pipeline", "tagger"])
def test_configs_hold_the_defaults(name):
    config = CONFIGS / f"{name}.cfg"
    shipped = load_model_from_config(load_config(config), auto_fill=True)
    for name in shipped.pipe_names:
        nlp = spacy.blank("en")
        reads_tags = config.name == "pipeline.cfg" and name == "crf_ner"
        nlp.add_pipe(name, config={"use_tags": True} if reads_tags else {})
        assert shipped.config["components"][name] == nlp.config["components"][name]


def test_a_default_feature_can_be_changed_from_the_command_line():
    overrides = {"components.crf_ner.features.lower.window": [0], "components.crf_ner.model.c1": 1}
    nlp = load_model_from_config(load_config(CONFIGS / "ner.cfg", overrides), auto_fill=True)
    config = nlp.get_pipe_config("crf_ner")
    assert (config["features"]["lower"]["window"], config["features"]["lower"]["lower"]) == (
        [0],
        True,
    )
    assert (config["model"]["c1"], config["model"]["c2"]) == (1, 0.5)


def test_gazetteers_in_a_config(paths, tmp_path, capsys):
    places = (CONFIGS.parent / "corpus/gazetteers/places.txt").as_posix()
    lists = f'gazetteers = {{"place": "{places}", "city": ["London"]}}'
    config = tmp_path / "ner.cfg"
    config.write_text((CONFIGS / "ner.cfg").read_text().replace("gazetteers = {}", lists))
    spacy_train(config, overrides=paths)
    assert {*re.findall(r"gazetteer (\w+) matched [1-9]", capsys.readouterr().err)} == {
        "place",
        "city",
    }


@pytest.mark.filterwarnings("ignore:No training Doc has")
def test_score_weights_for_a_span_group(paths, tmp_path):
    weights = {"spans_names_f": 1.0, "ents_f": None, "ents_p": None, "ents_r": None}
    overrides = {f"training.score_weights.{key}": value for key, value in weights.items()}
    overrides["components.crf_ner.spans_key"] = "names"
    spacy_train(CONFIGS / "ner.cfg", tmp_path, overrides=paths | overrides)
    assert spacy.load(tmp_path / "model-best").meta["performance"]["spans_names_f"] > 0.6


def test_score_weights_for_parts_of_speech(tmp_path, capsys):
    file = tmp_path / "corpus.spacy"
    DocBin(docs=[Doc(Vocab(), ["Dogs", "bark"], pos=["NOUN", "VERB"])]).to_disk(file)
    overrides = {
        "paths.train": str(file),
        "paths.dev": str(file),
        "components.hmm_tagger.attribute": "pos",
        "training.score_weights.pos_acc": 1.0,
        "training.score_weights.tag_acc": None,
    }
    spacy_train(CONFIGS / "tagger.cfg", tmp_path, overrides=overrides)
    assert "TAG_ACC" not in capsys.readouterr().out
    assert spacy.load(tmp_path / "model-best").meta["performance"]["pos_acc"] == 1
