"""Scoring, reporting and tuning features and lemmas. The text is model-labelled."""

import json
import re
from pathlib import Path

import pytest
import spacy
from spacy.scorer import Scorer
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_seqlab.cli import main
from spacy_seqlab.evaluation.evaluate import score_predictions
from spacy_seqlab.evaluation.headlines import headlines
from spacy_seqlab.evaluation.morphology import spacy_scores
from spacy_seqlab.workflows.configs import CONFIGS
from spacy_seqlab.workflows.cross_validation import cross_validations
from tests.components.test_morphologizer import examples, trained


def doc_of(nlp, text):
    rows = (word.split("/") for word in text.split())
    words, morphs, lemmas = map(list, zip(*rows, strict=True))
    return Doc(nlp.vocab, words, pos=["X"] * len(words), morphs=morphs, lemmas=lemmas)


@pytest.fixture(scope="module")
def scored():
    nlp = spacy.blank("xx")
    gold = doc_of(nlp, "as/Case=Nom|Typo=Yes/a b/Case=Acc/b c/_/ ds/Case=Dat|Person=1/d")
    found = doc_of(nlp, "as/Case=Nom/a b/Case=Nom/b c/Case=Nom/x ds/Case=Dat|Person=1/ds")
    train = doc_of(nlp, "as/Case=Nom|Typo=Yes/a")
    return nlp, [gold], [found], score_predictions(nlp, [gold], [found], [train])


def test_each_score_by_hand(scored):
    evaluation = scored[-1]
    accuracies = {task: own["pipeline"]["all"]["accuracy"] for task, own in evaluation.items()}
    assert accuracies == {"pos": 1, "morph": 0.25, "ufeats": 0.5, "lemma": 0.75}
    lemmas = evaluation["lemma"]
    assert lemmas["pipeline"]["annotated"] == {"words": 3, "accuracy": 2 / 3}
    assert lemmas["baseline"]["known"] == {"words": 1, "accuracy": 1}
    assert lemmas["baseline"]["unknown"] == {"words": 3, "accuracy": 2 / 3}
    lines = headlines(*scored)
    assert {task: line.interval.score for task, line in lines.items()} == accuracies
    assert list(lines["morph"].labels) == ["Case", "Person", "Typo"]
    assert not lines["lemma"].labels


def test_spacys_names_have_spacys_values(scored):
    _, gold, found, evaluation = scored
    pairs = list(map(Example, found, gold))
    theirs = Scorer.score_token_attr(pairs, "pos") | Scorer.score_token_attr(pairs, "lemma")
    for score in Scorer.score_token_attr, Scorer.score_token_attr_per_feat:
        theirs |= score(pairs, "morph", getter=lambda token, _: token.morph.key)
    ours = spacy_scores(evaluation)
    by_feature = theirs.pop("morph_per_feat")
    assert ours.pop("morph_per_feat") == {k: pytest.approx(v) for k, v in by_feature.items()}
    assert ours == pytest.approx(theirs)


def test_a_corpus_with_blank_columns_is_not_scored_on_them(scored):
    nlp, _, found, _ = scored
    gold = doc_of(nlp, "as/_/_ b/_/_ c/_/_ ds/_/_")
    evaluation = score_predictions(nlp, [gold], found, [])
    assert list(evaluation) == ["pos"]
    assert spacy_scores(evaluation) == {}


def test_each_fold_has_its_own_lemmas():
    nlp = spacy.blank("xx")
    nlp.add_pipe("crf_morphologizer")
    docs = [example.reference for example in examples(nlp, 6)]
    [validation] = cross_validations(nlp, nlp.pipe_names, docs)
    training_set, _, _ = next(validation.folds(2))
    assert training_set.lemmas.tolist() == [token.lemma for doc in docs[1::2] for token in doc]


@pytest.fixture
def corpora(tmp_path, monkeypatch):
    """In both files, the first verb has a wrong tense and a wrong lemma."""
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(["train.spacy", "test.spacy"]):
        docs = [example.reference for example in examples(spacy.blank("xx"), 60, seed)]
        verb = next(doc[1] for doc in docs if doc[1].text == "wur")
        verb.set_morph("Tense=Pres")
        verb.lemma_ = "<b>"
        DocBin(docs=docs).to_disk(name)
    Path("own.cfg").write_bytes((CONFIGS / "morphology.cfg").read_bytes())


def run(command, status=0):
    with pytest.raises(SystemExit) as stop:
        main(command.split())
    assert stop.value.code == status


def test_the_scores_and_the_report(corpora, capsys):
    trained(100).to_disk("model")
    run("evaluate model test.spacy --train train.spacy --output s.json --report r.html")
    assert re.search(r"By feature .*\n.*\n.*\n\| Case +\| +180 \|", capsys.readouterr().out)
    scores = json.loads(Path("s.json").read_text())
    assert 0.95 < scores["lemma_acc"] == scores["lemma"]["pipeline"]["all"]["accuracy"] < 1
    page = Path("r.html").read_text("utf-8")
    assert "Tense=Pres taken for Tense=Past" in page
    assert "&lt;b&gt; taken for sein" in page
    assert page.count("<h3>Reliability") == 3
    assert page.count("<h3>Confusion matrix") == 2
    assert page.count("<h3>By feature") == page.count("<h3>Strongest features") == 1


def test_compare(corpora, capsys):
    run("compare train.spacy test.spacy --task lemma --output c.json")
    assert 0.9 < json.loads(Path("c.json").read_text())["models"]["SparseCRF"]["score"] < 1
    run("compare train.spacy test.spacy --task morph --models HMM", status=1)
    assert "HMM does not learn the task morph" in capsys.readouterr().err


def test_tune(corpora, capsys):
    run("tune own.cfg train.spacy --dev test.spacy --c2 100000 --output tuned.cfg")
    assert re.search(r"Accuracy \|\n.*\n\| best, config", capsys.readouterr().out)


def test_review_finds_a_wrong_feature(corpora):
    run("review train.spacy --config own.cfg --folds 2 --output review.jsonl")
    first = json.loads(Path("review.jsonl").read_text().splitlines()[0])
    assert first["review"]["label"] == "V/VERB/Tense=Pres"
    assert first["review"]["suggestion"] == "V/VERB/Tense=Past"
    assert [token["morph"] for token in first["tokens"][1::2]] == ["Tense=Pres", ""]
    assert first["tokens"][1]["lemma"] == "<b>"
