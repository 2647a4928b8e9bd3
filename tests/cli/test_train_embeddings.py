"""`seqlab train --embeddings`, with vectors that tell two kinds of made-up word apart."""

import random
from pathlib import Path

import pytest
import spacy

import spacy_seqlab
from spacy_seqlab import SeqlabError
from spacy_seqlab.features.defaults import MORPHOLOGY_FEATURES
from spacy_seqlab.formats import Options
from spacy_seqlab.workflows.configs import CONFIGS, build, read_config
from spacy_seqlab.workflows.corpora import read_labelled, vocab_of
from spacy_seqlab.workflows.train.config import Choices
from tests.cli.test_treebank import treebank
from tests.in_process import run_python

RNG = random.Random(0)
WORDS = ["".join(RNG.choices("bdklmnrstaeiou", k=7)) for _ in range(100)]
LEARNED, UNSEEN = WORDS[:80], WORDS[80:]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """Only its vector shows that every second word is a place."""
    monkeypatch.chdir(tmp_path)
    rng, labels = random.Random(1), ["NNP B-LOC", "NN O"]
    rows = (f"{w} {at % 2 * 4 + rng.random()} {rng.random()}\n" for at, w in enumerate(WORDS))
    Path("words.vec").write_text("".join(rows))
    lines = (f"see VB O\n{word} {labels[at % 2]}\n\n" for at, word in enumerate(LEARNED))
    Path("train.conll").write_text("".join(lines))


def seqlab(*arguments):
    run_python(["-m", "spacy_seqlab", *map(str, arguments)])


def docs_of(path):
    return read_labelled(Path(path), vocab_of("xx"), Options("xx"), "").docs


def assert_knows_unseen_words(nlp):
    found = [(doc[1].tag_, doc[1].ent_type_) for doc in nlp.pipe(f"see {w}" for w in UNSEEN)]
    assert found == [("NNP", "LOC"), ("NN", "")] * 10


@pytest.mark.parametrize("options", [[], ["--tune"]])
def test_the_saved_pipeline_knows_unseen_words_without_the_source(capsys, options):
    seqlab("train", "train.conll", "-o", "model", "--embeddings", "words.vec", *options)
    assert "add --embeddings" not in capsys.readouterr().out
    Path("words.vec").unlink()
    nlp = spacy.load("model")
    assert nlp.pipe_names == ["seqlab_tagger", "crf_ner"]
    assert_knows_unseen_words(nlp)


def test_the_workflow_takes_them():
    seqlab("project", "convert", "out", "train.conll", "corpus/dev.conll", "corpus/test.conll")
    seqlab("project", "train", "out", "--source", "train.conll", "--embeddings", "words.vec")
    assert_knows_unseen_words(spacy.load("out/model-best"))


def test_tune_compare_and_review_take_a_config_that_names_them(capsys):
    choices = Choices(task="entities", embeddings="words.vec")
    config = choices.applied_to(CONFIGS / "ner.cfg", docs_of("train.conll"))
    config.to_disk("own.cfg", interpolate=False)
    seqlab("tune", "own.cfg", "train.conll", "--output", "tuned.cfg", "--folds", 2)
    assert "100.00" in capsys.readouterr().out
    seqlab("review", "train.conll", "--config", "own.cfg", "--output", "review.jsonl")
    assert "doubtful label: 0" in capsys.readouterr().out
    Path("test.conll").write_text(f"see O\n{UNSEEN[0]} B-LOC\n\nsee O\n{UNSEEN[1]} O\n")
    seqlab("compare", "train.conll", "test.conll", "--models", "own.cfg")
    assert "100.0 to 100.0" in capsys.readouterr().out


def test_a_treebanks_components_share_the_rows_and_the_splitter_gets_none():
    Path("small.conllu").write_text(treebank(20, without=()))
    Path("words.vec").write_text("zu 1 2\ndem 2 0\n")
    nlp = spacy_seqlab.train("small.conllu", embeddings="words.vec")
    settings = nlp.config["initialize"]["components"]
    names = [name for name in settings if settings[name].get("embeddings")]
    assert sorted(names) == ["crf_morphologizer", "crf_ner"]
    rows = [nlp.get_pipe_config(name)["features"]["embeddings"]["max_rows"] for name in names]
    assert rows == [120_000, 120_000]


@pytest.mark.parametrize(
    ("options", "tagger"),
    [({"scheduler": "local"}, "crf_tagger"), ({"unlabelled": "train.conll"}, "hmm_tagger")],
)
def test_the_tagger_suits_the_other_options(options, tagger):
    choices = Choices(embeddings="words.vec", **options)
    config = choices.applied_to(CONFIGS / "pipeline.cfg", docs_of("train.conll"))
    assert config["nlp"]["pipeline"] == [tagger, "crf_ner"]


@pytest.mark.parametrize("name", ["tagger", "chunks", "roles", "segmenter"])
def test_each_shipped_hmm_gives_way(name):
    choices = Choices("xx", embeddings="words.vec")
    config = choices.applied_to(CONFIGS / f"{name}.cfg", docs_of("train.conll"))
    assert build(config, vocab_of("xx")).pipe_names[0] == "seqlab_tagger"


def test_the_sparse_tagger_has_the_features_of_the_morphologizer():
    nlp = build(read_config(CONFIGS / "sparse_tagger.cfg"), vocab_of("en"))
    own = nlp.get_pipe("seqlab_tagger").task.features
    assert own.keys() == MORPHOLOGY_FEATURES.keys()
    assert own == nlp.add_pipe("crf_morphologizer").task.features


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"embeddings": "wrods.vec"}, "wrods.vec: no such file"),
        ({"embeddings": "words.vec", "config": "cnn"}, "to take embeddings"),
    ],
)
def test_what_cannot_work_is_refused_before_training(capsys, options, message):
    with pytest.raises(SeqlabError, match=message):
        spacy_seqlab.train("train.conll", **options)
    assert "training on" not in capsys.readouterr().err.lower()


@pytest.mark.parametrize(("lang", "model"), [("en", "roberta-base"), ("es", "multilingual-cased")])
def test_without_them_the_summary_names_a_model(capsys, lang, model):
    spacy_seqlab.train("train.conll", lang=lang, task="tag")
    [line] = (line for line in capsys.readouterr().out.splitlines() if "--embeddings" in line)
    assert line.endswith(model)
