"""`seqlab dictionary` and `seqlab train --dictionary`."""

import random
from pathlib import Path

import pytest
import spacy

import spacy_seqlab
from spacy_seqlab import SeqlabError
from tests.cli.test_train import contents, seqlab
from tests.components.test_morphologizer import sentence, trained


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("words.csv").write_text("form,lemma,upos\nwur,werden,AUX\n")


def lemmas(text):
    return [token.lemma_ for token in spacy.load("model")(text)]


def test_it_changes_a_saved_pipeline_and_a_fault_does_not(capsys):
    trained(30).to_disk("model")
    seqlab("dictionary", "model", "words.csv")
    printed = capsys.readouterr()
    assert "Added 1 row to" in printed.out
    assert "Warning: crf_morphologizer: the training data lacks 1" in printed.err
    assert lemmas("wur zu") == ["werden", "zu"]

    before = contents("model")
    Path("other.csv").write_text("form,lemma\nzu,to\nwur\n")
    for file, message in [("other.csv", "other.csv, line 3"), ("none.csv", "no such file")]:
        with pytest.raises(SystemExit):
            seqlab("dictionary", "model", file, "--replace")
        assert message in capsys.readouterr().err
    assert contents("model") == before

    Path("other.csv").write_text("form,lemma\nzu,to\n")
    seqlab("dictionary", "model", "other.csv", "--replace")
    assert lemmas("wur zu") == ["sein", "to"]


def test_another_pipeline_is_refused(capsys):
    spacy.blank("xx").to_disk("model")
    with pytest.raises(SystemExit):
        seqlab("dictionary", "model", "words.csv")
    assert "has no crf_morphologizer" in capsys.readouterr().err


def test_train_refuses_it_for_a_corpus_with_no_morphology():
    Path("tags.conll").write_text("Birds NNS\nsing VBP\n\n" * 5)
    with pytest.raises(SeqlabError, match="no crf_morphologizer to take dictionary"):
        spacy_seqlab.train("tags.conll", dictionary="words.csv", header=False)


def test_train_saves_it_in_the_model():
    rng, lines = random.Random(0), []
    for _ in range(30):
        for number, (word, tag, pos, feats, lemma) in enumerate(sentence(rng), 1):
            lines.append("\t".join([str(number), word, lemma, pos, tag, feats, *"____"]))
        lines.append("")
    Path("bank.conllu").write_text("\n".join(lines))
    Path("words.csv").write_text("form,lemma\nwur,werden\n")
    seqlab("train", "bank.conllu", "--output", "model", "--dictionary", "words.csv")
    Path("words.csv").unlink()
    assert lemmas("wur zu") == ["werden", "zu"]
