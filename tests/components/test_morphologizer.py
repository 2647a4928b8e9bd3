"""Features and lemmas, on a small inflected language. Its text is model-labelled."""

import pickle
import random

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

import spacy_seqlab
from spacy_seqlab import SeqlabError
from spacy_seqlab.components.morphology.analyses import Analysis, choose_labels

CASES = {"Nom": "a", "Acc": "um", "Dat": "ei"}


def sentence(rng):
    """Rows of word, tag, part of speech, features and lemma. Names keep their capital."""

    def stem():
        return "".join(
            rng.choices("bdklmnrst", k=1) + rng.choices("aeiou") + rng.choices("klrst", k=2)
        )

    def noun(case):
        own, pos = (stem().title(), "PROPN") if rng.random() < 0.3 else (stem(), "NOUN")
        return own + CASES[case], "N", pos, f"Case={case}", own + "a"

    root = stem()
    past = f"ge{root}t", "V", "VERB", "Tense=Past", f"{root}en"
    verb = rng.choice([past, (f"{root}o", "V", "VERB", "Tense=Pres", f"{root}en")])
    verb = rng.choice([verb, verb, ("wur", "V", "VERB", "Tense=Past", "sein")])
    return [noun("Nom"), verb, noun("Acc"), ("zu", "P", "ADP", "_", "zu"), noun("Dat")]


def examples(nlp, count, seed=0, fields=("tags", "pos", "morphs", "lemmas")):
    rng, found = random.Random(seed), []
    for _ in range(count):
        words, *columns = map(list, zip(*sentence(rng), strict=True))
        given = dict(zip(["tags", "pos", "morphs", "lemmas"], columns, strict=True))
        gold = Doc(nlp.vocab, words, **{name: given[name] for name in fields})
        found.append(Example(Doc(nlp.vocab, words), gold))
    return found


def trained(count=200, **settings):
    nlp = spacy.blank("xx")
    nlp.add_pipe("crf_morphologizer", config={"confidence": True})
    own = examples(nlp, count, **settings)
    nlp.initialize(lambda: own)
    return nlp


@pytest.fixture(scope="module")
def nlp():
    return trained()


def rows(doc):
    return [(token.tag_, token.pos_, str(token.morph), token.lemma_) for token in doc]


def test_new_words_get_their_features_and_lemmas(nlp):
    assert rows(nlp("Zapfa gewirpt vogum zu  Hupei")) == [
        ("N", "PROPN", "Case=Nom", "Zapfa"),
        ("V", "VERB", "Tense=Past", "wirpen"),
        ("N", "NOUN", "Case=Acc", "voga"),
        ("P", "ADP", "", "zu"),
        ("_SP", "SPACE", "", " "),
        ("N", "PROPN", "Case=Dat", "Hupa"),
    ]
    assert nlp("voga wur vogum")[1].lemma_ == "sein"


def test_scores_have_spacys_names(nlp):
    scores = nlp.evaluate(examples(nlp, 50, seed=1))
    assert min(scores[f"{name}_acc"] for name in ["tag", "pos", "morph", "lemma"]) > 0.97
    assert scores["morph_per_feat"]["Case"]["f"] > 0.97


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (["pos"], ("", "NOUN", "", "")),
        (["tags", "lemmas"], ("N", "", "", "voga")),
        (["pos", "morphs"], ("", "NOUN", "Case=Acc", "")),
    ],
)
def test_it_learns_what_the_corpus_has(fields, expected):
    assert rows(trained(60, fields=fields)("Zapfa wur vogum zu Hupei"))[2] == expected


def test_one_sentence_is_learned_by_heart():
    nlp = trained(1)
    [example] = examples(nlp, 1)
    assert rows(nlp(example.predicted)) == rows(example.reference)


def test_it_survives_saving_and_pickling(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    text = "Zapfa gewirpt vogum zu Hupei"
    for twin in spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp)):
        assert rows(twin(text)) == rows(nlp(text))
        assert twin(text).user_data == pytest.approx(nlp(text).user_data)


def test_features_outlive_a_memory_zone(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    for _ in range(2):
        with nlp.memory_zone():
            assert nlp("Zapfa gewirpt")[1].morph.to_dict() == {"Tense": "Past"}
    assert nlp("Zapfa gewirpt")[1].morph.get("Tense") == ["Past"]


def test_confidence_is_the_share_of_the_labellings_that_agree(nlp):
    doc = nlp("Zapf wirp")
    ranked = nlp.get_pipe("crf_morphologizer").nbest(nlp.make_doc(doc.text), 1000)
    assert sum(np.exp(score) for _, score in ranked) == pytest.approx(1)
    for name, read in [("tag", lambda t: t.tag_), ("morph", lambda t: str(t.morph))]:
        for token in doc:
            agreeing = [np.exp(p) for other, p in ranked if read(other[token.i]) == read(token)]
            assert token._.get(f"{name}_confidence") == pytest.approx(sum(agreeing))
    assert 0 <= doc[1]._.lemma_confidence < nlp("Zapfa wur")[1]._.lemma_confidence <= 1


def test_calibration_takes_in_all_three():
    nlp = trained(5)
    before = nlp("Zapfa gewirpt vogum")[2]._.morph_confidence
    nlp.get_pipe("crf_morphologizer").calibrate(examples(nlp, 100, seed=1))
    assert nlp("Zapfa gewirpt vogum")[2]._.morph_confidence != before


def test_an_explanation_adds_up_and_names_the_lemmas_rule(nlp):
    explanation = spacy_seqlab.explain(nlp, "Zapfa gewirpt vogum")
    [(_, best)] = nlp.get_pipe("crf_morphologizer").nbest(nlp.make_doc("Zapfa gewirpt vogum"), 1)
    assert explanation.sentences[0].log_probability == pytest.approx(best, abs=1e-3)
    token = explanation.tokens[1]
    assert token.label == "V/VERB/Tense=Past"
    assert 'turn "ge" into "" at the start and turn "t" into "en" at the end' in token.notes[0]
    assert all(r.name != "(normaliser)" for own in explanation.tokens for r in own.reasons)
    assert "Case=Acc" in spacy_seqlab.explain(nlp).features


def test_update_adds_a_label_and_a_lemma_and_keeps_the_rest(nlp):
    nlp = pickle.loads(pickle.dumps(nlp))
    words = ["Zapfa", "wur", "oho"]
    labels = {
        "tags": [*"NV", "I"],
        "pos": ["PROPN", "VERB", "INTJ"],
        "lemmas": ["Zapfa", "sein", "o"],
    }
    gold = Doc(nlp.vocab, words, morphs=["Case=Nom", "Tense=Past", "_"], **labels)
    nlp.update([Example(Doc(nlp.vocab, words), gold)])
    assert rows(nlp("Zapfa wur oho"))[2] == ("I", "INTJ", "", "o")
    assert nlp.evaluate(examples(nlp, 50, seed=1))["morph_acc"] > 0.97


def test_another_model_is_refused():
    with pytest.raises(SeqlabError, match="SparseCRF"):
        spacy.blank("xx").add_pipe(
            "crf_morphologizer", config={"model": {"@architectures": "spacy_seqlab.HMM.v1"}}
        )


def test_a_field_that_most_words_lack_is_not_learned_and_one_that_few_lack_is_filled():
    analyses = [Analysis("N", "NOUN", "_"), Analysis("", "NOUN", "_"), Analysis("", "", "")]
    assert choose_labels(analyses, [1, 9, 5], []) == (["\tNOUN\t_"], [0, 0, -1])
    assert choose_labels(analyses, [9, 1, 5], []) == (["N\tNOUN\t_"], [0, 0, -1])
