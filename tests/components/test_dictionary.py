"""A user's dictionary in `crf_morphologizer`. Its rows are model-labelled."""

import pickle

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc

import spacy_seqlab
from spacy_seqlab import SeqlabError
from tests.components.test_morphologizer import examples, rows, trained

NAME = "crf_morphologizer"
TEXT = "Zapfa gewirpt vogum zu Hupei"
DATIVE = [("vogum", "vog", "NOUN", "_", "Case=Dat")]
CORRECTED = "N", "NOUN", "Case=Dat", "vog"


@pytest.fixture(scope="module")
def pickled():
    return pickle.dumps(trained())


@pytest.fixture
def nlp(pickled):
    return pickle.loads(pickled)


def add(nlp, dictionary, **settings):
    return nlp.get_pipe(NAME).add_dictionary(dictionary, **settings)


def notes(nlp, text):
    return [token.notes for token in spacy_seqlab.explain(nlp, text).tokens]


def test_a_row_corrects_its_form_and_no_other(nlp):
    before = rows(nlp(TEXT))
    assert before[2] == ("N", "NOUN", "Case=Acc", "voga")
    assert add(nlp, DATIVE) == 1
    assert rows(nlp(TEXT)) == [*before[:2], CORRECTED, *before[3:]]
    assert [len(doc) for doc in nlp.pipe(["", " ", "zu"])] == [0, 1, 1]
    assert len(nlp("")) == 0


def test_the_model_chooses_what_a_row_does_not_say(nlp):
    add(nlp, [{"form": "vogum", "upos": "PROPN"}, ("wur", "werden"), {"form": "zu", "xpos": "V"}])
    _, verb, noun, last = rows(nlp("Zapfa wur vogum zu"))
    assert (verb, noun[:3]) == (("V", "VERB", "Tense=Past", "werden"), ("N", "PROPN", "Case=Acc"))
    assert last[:2] == ("V", "VERB")


def test_the_lemma_is_that_of_the_row_that_says_most_of_the_analysis(nlp):
    add(nlp, [("vogum", "any"), ("vogum", "verb", "VERB"), ("vogum", "noun", "NOUN")])
    assert nlp(TEXT)[2].lemma_ == "noun"


def test_of_several_lemmas_the_learned_one_stands_and_else_the_first(nlp):
    add(nlp, [("vogum", "x"), ("vogum", "voga"), ("gewirpt", "y"), ("gewirpt", "z")])
    doc = nlp(TEXT)
    assert (doc[1].lemma_, doc[2].lemma_) == ("y", "voga")
    assert doc[1]._.lemma_confidence == pytest.approx(0.5)


def test_an_analysis_that_training_lacked_is_reported_and_given(nlp, tmp_path):
    with pytest.warns(UserWarning, match="lacks 2 of .*Case=Acc.Number=Plur"):
        add(nlp, [("vogum", "vog", "NOUN", "NS", "Number=Plur|Case=Acc"), ("zu", "_", "INTJ")])
    nlp.to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    for _ in range(2):
        with nlp.memory_zone():
            doc = nlp(TEXT)
            assert rows(doc)[2] == ("NS", "NOUN", "Case=Acc|Number=Plur", "vog")
            assert (doc[3].pos_, doc[2]._.morph_confidence) == ("INTJ", pytest.approx(1))
    assert "stands in for the dictionary's NS/NOUN/Case=Acc|Number=Plur" in notes(nlp, TEXT)[2][0]


def test_a_model_without_lemmas_gets_them_and_reports_a_column_that_it_cannot_use():
    nlp = trained(60, fields=["pos"])
    with pytest.warns(UserWarning, match="has not learned FEATS"):
        add(nlp, DATIVE)
    assert rows(nlp(TEXT))[1:3] == [("", "VERB", "", ""), ("", "NOUN", "", "vog")]
    assert notes(nlp, TEXT)[1] == []


@pytest.mark.parametrize(
    ("words", "is_found"),
    [("Café", True), ("« Café", True), ("zu Café", False), ("zu CAFÉ", True), ("cafe\u0301", True)],
)
def test_capitals_count_only_where_they_say_something(nlp, words, is_found):
    add(nlp, [("café", "found")])
    assert (nlp(Doc(nlp.vocab, words.split()))[-1].lemma_ == "found") == is_found


def test_a_first_word_keeps_what_training_knew_of_its_other_spelling(nlp):
    name = next(e.reference[0] for e in examples(nlp, 20) if e.reference[0].pos_ == "PROPN").text
    add(nlp, [("Wur", "Wur", "PROPN"), (name.lower(), "x", "ADP")])
    for word, expected in [("Wur", {"VERB", "PROPN"}), (name, {"PROPN"})]:
        ranked = nlp.get_pipe(NAME).nbest(nlp.make_doc(word), 100)
        assert {doc[0].pos_ for doc, _ in ranked} - {"ADP"} == expected
    assert nlp("Zapfa Wur")[1].pos_ == "PROPN"


def test_confidence_and_explanations_follow_it(nlp):
    add(nlp, DATIVE)
    token = nlp(TEXT)[2]
    assert [token._.morph_confidence, token._.lemma_confidence] == pytest.approx([1, 1])
    ranked = nlp.get_pipe(NAME).nbest(nlp.make_doc("Zapf vogum"), 1000)
    assert {rows(doc)[1] for doc, _ in ranked} == {CORRECTED}
    assert sum(np.exp(score) for _, score in ranked) == pytest.approx(1)
    expected = ["Its lemma is vog, as in the dictionary", "The dictionary limits its analyses"]
    assert notes(nlp, TEXT)[2] == expected


def test_calibration_sees_the_dictionarys_mistakes(nlp):
    add(nlp, [("zu", "_", "VERB", "V", "Tense=Past")])
    nlp.get_pipe(NAME).calibrate(examples(nlp, 50, seed=1))
    assert nlp(TEXT)[3]._.tag_confidence < 0.9


def test_it_survives_saving_pickling_update_and_a_new_training(nlp, tmp_path):
    add(nlp, DATIVE)
    nlp.to_disk(tmp_path)
    for twin in spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp)):
        assert rows(twin(TEXT))[2] == CORRECTED
        twin.update(examples(twin, 5, seed=2))
        assert rows(twin(TEXT))[2] == CORRECTED
    nlp.initialize(lambda: examples(nlp, 30))
    assert rows(nlp(TEXT))[2] == CORRECTED


def test_it_is_a_setting_of_initialize_even_with_no_examples(tmp_path):
    (tmp_path / "words.csv").write_text("form,lemma\nvogum,vog\n")
    nlp = spacy.blank("xx")
    nlp.add_pipe(NAME)
    nlp.config["initialize"]["components"][NAME] = {"dictionary": str(tmp_path / "words.csv")}
    nlp.initialize()
    nlp.update(examples(nlp, 30))
    assert nlp(TEXT)[2].lemma_ == "vog"


def test_newer_rows_replace_those_of_their_forms_and_a_fault_changes_nothing(nlp):
    add(nlp, [*DATIVE, ("zu", "to")])
    add(nlp, [("vogum", "newer")])
    with pytest.raises(SeqlabError, match=r"dictionary\[1\]"):
        add(nlp, [("zu", "lost"), "vogum"], replace=True)
    assert rows(nlp(TEXT))[2:4] == [("N", "NOUN", "Case=Acc", "newer"), ("P", "ADP", "", "to")]
    add(nlp, [], replace=True)
    assert [token.lemma_ for token in nlp(TEXT)[2:4]] == ["voga", "zu"]


def test_every_row_is_a_candidate_though_the_model_would_not_offer_it(nlp):
    add(nlp, [("zu", "zu", "ADP"), ("zu", "zuen", "VERB", "V", "Tense=Pres")])
    ranked = nlp.get_pipe(NAME).nbest(nlp.make_doc("zu"), 10)
    assert [doc[0].lemma_ for doc, _ in ranked] == ["zu", "zuen"]
    [token] = spacy_seqlab.explain(nlp, "zu", top=100).tokens
    assert all(reason.name != "(normaliser)" for reason in token.reasons)
    margin = sum(reason.chosen - reason.runner_up for reason in token.reasons)
    assert margin == pytest.approx(ranked[0][1] - ranked[1][1], abs=1e-3)
