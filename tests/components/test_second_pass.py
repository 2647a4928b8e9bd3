"""The second pass, in which the mentions of a word in one Doc vote on each other's type."""

import pickle
import random
import re
from itertools import cycle
from pathlib import Path
from string import ascii_lowercase

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc, Span

import spacy_seqlab
from spacy_seqlab.explanation import explain

draw = random.Random(0)
NAMES = ["".join(draw.choices(ascii_lowercase, k=6)).title() for _ in range(140)]
CLUES = {"PER": "Doctor {} spoke .", "LOC": "Flights to {} stopped ."}
VAGUE = "We like {} ."
PERSON, PLACE, LIKED = (text.format("Zed") for text in [*CLUES.values(), VAGUE])


def write_corpus(path, names):
    """Only a document's first sentence tells the type of the name in its second."""
    lines = []
    for name, type_ in zip(names, cycle(CLUES)):
        lines += ["-DOCSTART- O", ""]
        for text in CLUES[type_], VAGUE:
            words = text.format(name).split()
            lines += [*(f"{word} {f'B-{type_}' if word == name else 'O'}" for word in words), ""]
    Path(path).write_text("\n".join(lines))
    return path


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("second_pass")
    train, dev = folder / "train.conll", folder / "dev.conll"
    return write_corpus(train, NAMES[:100]), write_corpus(dev, NAMES[100:])


@pytest.fixture(scope="module")
def saved(files):
    return pickle.dumps(spacy_seqlab.train(files[0], lang="en", dev=files[1]))


@pytest.fixture
def nlp(saved):
    return pickle.loads(saved)


def doc_of(nlp, *sentences):
    words = [sentence.split() for sentence in sentences]
    starts = [place == 0 for own in words for place in range(len(own))]
    return Doc(nlp.vocab, [word for own in words for word in own], sent_starts=starts)


def types(doc):
    return [entity.label_ for entity in doc.ents]


def votes(nlp, *sentences):
    """What the second pass adds to each score."""
    ner, doc = nlp.get_pipe("crf_ner"), doc_of(nlp, *sentences)
    scores = []
    for ner.second_pass in 0.0, 6.0:
        scores.append(ner.predict([doc]).lattice.scores[:, : len(ner.model.classes_)])
    return {
        (token, ner.model.classes_[label][2:]): round(float(added), 3)
        for (token, label), added in np.ndenumerate(scores[1] - scores[0])
        if added
    }


def test_a_name_takes_its_type_from_its_own_doc_alone(nlp):
    docs = [doc_of(nlp, PERSON, LIKED), doc_of(nlp), doc_of(nlp, LIKED, PLACE)]
    assert list(map(types, nlp.pipe(docs))) == [["PER", "PER"], [], ["LOC", "LOC"]]
    ner = nlp.get_pipe("crf_ner")
    alone = ner.predict([doc_of(nlp, LIKED)]).lattice.scores
    batch = [doc_of(nlp, LIKED), doc_of(nlp, PERSON, PERSON)]
    assert np.array_equal(ner.predict(batch).lattice.scores[: len(alone)], alone)


def test_the_votes_are_shares_of_the_strength(nlp):
    assert votes(nlp, PERSON, PLACE) == {(1, "LOC"): 2, (6, "PER"): 2}
    assert votes(nlp, PERSON, PERSON, PLACE)[10, "PER"] == 3
    # A name outweighs a mention that is in none, whatever its case.
    assert votes(nlp, PERSON, "We zed .") == {(5, "PER"): 3}


def test_no_vote_comes_from_the_same_sentence_or_from_far_away(nlp):
    assert not votes(nlp, PERSON[:-1] + PLACE)
    assert not votes(nlp, PERSON[:-1] + PLACE, "We like .")
    assert not votes(nlp, PERSON, *["We like ."] * 140, PLACE)


@pytest.mark.parametrize("type_", CLUES)
def test_an_entity_that_was_set_stays_and_votes(nlp, type_):
    doc = doc_of(nlp, LIKED, LIKED)
    doc.set_ents([Span(doc, 2, 3, type_)], default="missing")
    assert types(nlp(doc)) == [type_, type_]


@pytest.mark.parametrize(("clue", "type_"), [(PERSON, "PER"), (PLACE, "LOC")])
def test_nbest_confidence_and_explain_agree_with_the_labels(nlp, clue, type_):
    ner, doc = nlp.get_pipe("crf_ner"), doc_of(nlp, LIKED, clue)
    assert types(ner.nbest(doc, 2)[0][0]) == [type_, type_]
    explanation = explain(nlp, doc)
    name = explanation.tokens[2]
    assert name.label.endswith(type_)
    assert name.parts["(same word elsewhere)"] == pytest.approx(ner.second_pass / 3, abs=1e-4)
    total = sum(sentence.log_probability for sentence in explanation.sentences)
    assert total == pytest.approx(ner.nbest(doc, 1)[0][1], abs=1e-3)
    ner.confidence = True
    assert nlp(doc).ents[0]._.ent_confidence > 0.6


def test_saving_and_update_keep_the_strength_and_initialize_drops_it(nlp, make_examples, tmp_path):
    ner = nlp.get_pipe("crf_ner")
    ner.second_pass = 4
    examples = make_examples((PERSON, {"entities": [(7, 10, "PER")]}))
    nlp.update(examples)
    nlp.to_disk(tmp_path)
    assert spacy.load(tmp_path).get_pipe("crf_ner").second_pass == 4
    nlp.initialize(lambda: examples)
    assert ner.second_pass == 0


@pytest.mark.parametrize("option", [None, "dev", "test"])
def test_train_says_that_it_is_on_and_marks_a_score_that_chose_it(files, option, capsys):
    nlp = spacy_seqlab.train(files[0], lang="en", **({option: files[1]} if option else {}))
    printed = capsys.readouterr().out
    assert nlp.get_pipe("crf_ner").second_pass > 0
    assert "a second pass over each document is on" in printed
    before, after = re.search(r"F1 from (\S+) to (\S+)", printed).groups()
    assert float(before) + 10 < float(after)
    assert (f"F1 {after} (95%" in printed) or option == "test"
    assert ("which also chose the settings" in printed) == (option != "test")


def test_train_leaves_it_off_where_it_does_not_pay(files, capsys):
    nlp = spacy_seqlab.train(files[0], lang="en", dev=files[1], sentences_per_doc=1)
    printed = capsys.readouterr().out
    assert nlp.get_pipe("crf_ner").second_pass == 0
    assert "second pass" not in printed
    assert "also chose" not in printed
