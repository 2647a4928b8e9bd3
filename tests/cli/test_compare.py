import json
from pathlib import Path

import pytest
import spacy
from spacy.training import Example

from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.cli import main
from spacy_seqlab.components.architectures import MODELS
from spacy_seqlab.evaluation.evaluate import evaluate
from spacy_seqlab.formats import read_docs
from spacy_seqlab.workflows.compare.candidates import all_models, model_names

ROOT = Path(__file__).parents[2]
TRAIN, TEST = ROOT / "corpus/dev.conll", ROOT / "corpus/test.conll"
TAGGER = ROOT / "configs/tagger.cfg"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tags.conll").write_text("Cats NOUN\nnap VERB\n\nDogs NOUN\nbark VERB\n\n")
    Path("neural.cfg").write_text(
        '[nlp]\nlang = "en"\npipeline = ["tagger"]\n[components]\n'
        '[components.tagger]\nfactory = "tagger"\n'
    )


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    return stop.value.code


def figures(train, test, *options):
    assert run("compare", train, test, "--output", "out.json", *options) == 0
    return json.loads(Path("out.json").read_bytes())


@pytest.mark.parametrize(
    ("factory", "model", "task", "measure"),
    [
        ("crf_ner", "CRF", "entities", "f1"),
        ("crf_tagger", "CRF", "tag", "accuracy"),
        ("hmm_tagger", "HMM", "tag", "accuracy"),
    ],
)
def test_a_model_scores_as_its_own_component_does(factory, model, task, measure):
    result = figures(TRAIN, TEST, "--models", model, "--task", task)["models"][model]
    nlp = spacy.blank("xx")
    train, test = (list(read_docs(path, nlp)) for path in (TRAIN, TEST))
    component = nlp.add_pipe(factory)
    nlp.initialize(lambda: [Example(without_labels(doc, nlp.vocab), doc) for doc in train])
    assert result["score"] == evaluate(nlp, test, train)[task]["pipeline"]["all"][measure]
    assert result["interval"][0] < result["score"] < result["interval"][1]
    assert result["bytes"] == len(component.to_bytes())


def test_the_table_alone_goes_to_standard_output(capsys):
    found = figures(TRAIN, TEST, "--models", "brill, MostFrequentTag")
    header, _, *rows = capsys.readouterr().out.splitlines()
    assert "F1 (entities)" in header
    assert [[cell.strip() for cell in row.split("|")[1:3]] for row in rows] == [
        [name, f"{100 * found['models'][name]['score']:.1f}"]
        for name in ["Brill", "MostFrequentTag"]
    ]


def test_a_config_stands_for_a_model_and_a_spacy_file_for_a_corpus():
    assert run("convert", TRAIN, "train.spacy") == 0
    found = figures("train.spacy", TEST, "--models", f"HMM,{TAGGER}", "--task", "tag")["models"]
    assert found["HMM"]["interval"] == found[str(TAGGER)]["interval"]


def test_the_defaults_are_all_models_and_the_task_that_both_corpora_have():
    assert (model_names(""), all_models("tag")) == ([], MODELS)
    assert figures(TRAIN, "tags.conll", "--models", "MostFrequentTag")["task"] == "tag"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--models", "CFR"], "neither a model nor a config file"),
        (["--models", "tags.conll"], "tags.conll: not a config"),
        (["--models", "neural.cfg"], "tagger is not a component of spacy-seqlab"),
        (["--task", "ner"], "--task is 'ner'"),
        (["--task", "entities"], "Nothing to compare for --task entities"),
        (["--lang", "klingon"], '--lang: spaCy has no language "klingon"'),
        (["--output", "tags.conll"], "would overwrite"),
    ],
)
def test_misuse_is_explained(options, message, capsys):
    assert run("compare", TRAIN, "tags.conll", *options) == 1
    assert message in capsys.readouterr().err


def test_a_config_for_another_task_is_refused(capsys):
    assert run("compare", TRAIN, TEST, "--models", TAGGER) == 1
    assert "does not predict entities" in capsys.readouterr().err


def test_parts_of_speech_are_scored_apart_from_tags():
    row = "1\tnap\tnap\tVERB\t{}\t_\t0\troot\t_\t_\n\n"
    Path("train.conllu").write_text(row.format("VB"))
    Path("test.conllu").write_text(row.format("VBP"))
    for task, score in [("tag", 0), ("pos", 1)]:
        found = figures("train.conllu", "test.conllu", "--models", "Brill", "--task", task)
        assert found["models"]["Brill"]["score"] == score
