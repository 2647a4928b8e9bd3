"""`hmm_tagger` with unlabelled text in [initialize]."""

from pathlib import Path

import pytest
import spacy
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_seqlab import HMM, SeqlabError

ROOT = Path(__file__).parents[2]
WORDS = [["the", "dog", "ran", "."], ["a", "cat", "sat", "."], ["we", "ran", "."]]
TAGS = [["DT", "NN", "VBD", "."], ["DT", "NN", "VBD", "."], ["PRP", "VBD", "."]]
TEXT = ["the blick ran .", "a blick sat .", "we zorped ."] * 4
PROBES = [["blick"], ["we", "zorped"], *WORDS]


def examples(nlp, words=WORDS, tags=TAGS):
    pairs = zip(words, tags, strict=True)
    return [Example.from_dict(Doc(nlp.vocab, words), {"tags": tags}) for words, tags in pairs]


def trained(factory="hmm_tagger", config=None, **settings):
    nlp = spacy.blank("en")
    component = nlp.add_pipe(factory, config=config or {})
    component.initialize(lambda: examples(nlp), nlp=nlp, **settings)
    return nlp


def likelihoods(nlp):
    return nlp.get_pipe("hmm_tagger").model.log_likelihood(PROBES)


@pytest.mark.parametrize("form", ["strings", "docs", "text file", "spacy file", "folder"])
def test_every_form_teaches_what_the_library_learns(form, tmp_path):
    # Its labels are wrong, and must not be read.
    docs = [Doc(spacy.Vocab(), line.split(), tags=["X"] * len(line.split())) for line in TEXT]
    DocBin(docs=docs).to_disk(tmp_path / "text.spacy")
    (tmp_path / "text.txt").write_text("\n\n".join(TEXT))
    source = {
        "strings": TEXT,
        "docs": docs,
        "text file": str(tmp_path / "text.txt"),
        "spacy file": tmp_path / "text.spacy",
        "folder": tmp_path,
    }[form]
    nlp = trained(unlabelled=source, unlabelled_weight=0.5, unlabelled_iterations=2)
    alone = trained().get_pipe("hmm_tagger").model
    assert likelihoods(nlp)[0] > alone.log_likelihood(PROBES)[0]
    alone.baum_welch([line.split() for line in TEXT], 2, weight=0.5)
    assert likelihoods(nlp) == pytest.approx(alone.log_likelihood(PROBES))


def test_dev_keeps_the_labelled_model_if_every_iteration_does_harm():
    nlp = trained()
    words = [[word] for word in ("blick", "zorped")]
    dev = examples(nlp, words, nlp.get_pipe("hmm_tagger").model.predict(words))
    assert likelihoods(trained(unlabelled=TEXT, dev=dev)) == likelihoods(nlp)


def test_dev_keeps_the_last_of_the_iterations_that_tie():
    nlp = trained(unlabelled=TEXT, dev=examples(spacy.blank("en")))
    assert likelihoods(nlp) == likelihoods(trained(unlabelled=TEXT, unlabelled_iterations=3))


def test_what_it_learned_is_saved_and_outlasts_an_update(tmp_path):
    nlp = trained(unlabelled=TEXT, unlabelled_weight=1)
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    assert likelihoods(loaded) == pytest.approx(likelihoods(nlp))
    loaded.update(examples(loaded, [["go"]], [["VB"]]))
    assert [token.tag_ for token in loaded("go")] == ["VB"]
    assert likelihoods(loaded)[0] > likelihoods(trained())[0]


def test_smoothing_is_a_setting():
    nlp = trained(config={"model": {"smoothing": "add-delta", "delta": 0.25}})
    alone = HMM(smoothing="add-delta", delta=0.25).fit(WORDS, TAGS)
    assert likelihoods(nlp) == pytest.approx(alone.log_likelihood(PROBES))


@pytest.mark.parametrize("config", ["tagger.cfg", "pipeline.cfg"])
def test_the_shipped_configs_take_a_path(config, sample_files, capsys):
    paths = {f"paths.{split}": str(file) for split, file in sample_files.items()}
    paths["paths.unlabelled"] = str(ROOT / "corpus/unlabelled.txt")
    spacy_train(ROOT / "configs" / config, overrides=paths)
    assert "unlabelled tokens in 40 sentences" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"unlabelled": "missing.txt"}, "no such file"),
        ({"unlabelled": ROOT / "corpus/dev.conll"}, "labels would be read as words"),
        ({"unlabelled": [" "]}, "has no words"),
        ({"unlabelled": []}, "has no words"),
        ({"unlabelled": WORDS}, r"unlabelled\[0\] is a list"),
        ({"unlabelled": TEXT, "unlabelled_weight": 0}, "unlabelled_weight is 0"),
        ({"unlabelled": TEXT, "unlabelled_iterations": 0.5}, "unlabelled_iterations is 0.5"),
        ({"unlabelled": TEXT, "factory": "crf_tagger"}, "only an HMM"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(SeqlabError, match=message):
        trained(**settings)


def test_columns_in_a_text_file_are_noticed(tmp_path):
    (tmp_path / "text.txt").write_text("the DT\ndog NN\n\n" * 6)
    with pytest.warns(UserWarning, match="seems to be in columns"):
        trained(unlabelled=tmp_path / "text.txt")
