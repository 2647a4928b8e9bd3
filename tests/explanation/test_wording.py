"""Features in words."""

import re
from pathlib import Path

import pytest
import spacy
from spacy.training import Example
from spacy.util import registry

import spacy_seqlab
from spacy_seqlab import CRF
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.explanation import strongest_features
from spacy_seqlab.explanation.readable import readable_features, wording_of
from spacy_seqlab.explanation.wording import in_words
from spacy_seqlab.features import defaults
from spacy_seqlab.features.extractors.word import Word
from spacy_seqlab.formats import read_docs
from spacy_seqlab.models.morphology.usual import usual_extractors

SAMPLE = Path(__file__).parents[2] / "corpus/dev.conll"
OTHERS = ["CharacterNGrams", "Collocations", "Vectors", "Tags"]
BLOCKS = defaults.SPLITTER_FEATURES | defaults.TAGGER_FEATURES | defaults.NER_FEATURES
BLOCKS |= {name: {"@misc": f"spacy_seqlab.{name}.v1"} for name in OTHERS}


@pytest.fixture(scope="module")
def extractors():
    return registry.resolve({"features": BLOCKS})["features"] | usual_extractors()


CASES = """
three_shapes -2 short_shape|short_shape|short_shape=d X Xx
  the word 2 back is a number, the previous word is all capitals and this word is a capitalised word
word +0 word=a=b
  this word is “a=b”
lower +2 lower=de
  the word 2 ahead is “de” in any case
affixes +1 suffix=ed
  the next word ends in “ed”
shape +0 shape=Xd
  this word has the shape “Xd”
orthography +0 has_hyphen
  this word has a hyphen
casing +0 title_in_other_case=never
  this word is capitalised, and is never in lower case in the training text
gazetteers +0 a=b(any case)=first
  this word begins an entry of the list “a=b” in any case
clusters +0 cluster4=0110
  this word is in a cluster under 0110
Vectors +0 vector16=3
  this word has a vector in group 3 of 16
CharacterNGrams +0 letters=ada
  this word contains “ada”
Collocations +0 collocation=weak
  this word forms a weak collocation with the word after it
Tags -1 tag=DT
  the previous word is tagged DT
pairs +0 lower|lower=no (edge)
  this word is “no” in any case and the sentence ends there
pairs +0 lower|lower=new york is
  from this word on, lower and lower are “new york is”
ending_then_word +0 ending|lower=(other) a
  this word has no known ending and the next word is “a” in any case
spacing +0 spacing|spacing=space no_space
  this word follows a space and the next word has no space before it
breaks_and_case +0 before|after|capitals=blank_line (edge) some
  this word follows a blank line, ends the document and has a capital
previous_line +0 previous_line=name
  this word is below a line that starts with “name”
(usual) -1 usually=Case=Gen
  the previous word is usually Case=Gen
(usual) +0 usually=NN/NOUN/Case=Gen|Number=Sing
  this word is usually NN/NOUN with Case=Gen, Number=Sing
(usual) +0 usually=ADV/ADV/_
  this word is usually ADV with no features
(usual pairs) +0 tag|tag=NN\tNOUN VERB
  this word is usually NN/NOUN and the next word is usually VERB
""".strip().split("\n")


@pytest.mark.parametrize(("feature", "words"), list(zip(CASES[::2], CASES[1::2], strict=True)))
def test_each_extractor_has_its_wording(extractors, feature, words):
    owner, offset, name = re.fullmatch(r"(.*?) ([-+]\d) (.*)", feature).groups()
    assert in_words(name, int(offset), owner, extractors) == words.strip()


def test_the_edge_of_a_sentence():
    assert in_words("(edge)", -1, None, {}) == "this word is the first of its sentence"
    assert in_words("(edge)", 2, None, {}) == "this word is among the last 2 of its sentence"


def test_a_users_own_names_stay_though_they_look_like_ours():
    class Own(Word):
        pass

    assert in_words("word=a", 0, "own", {"own": Own()}) is None
    crf = CRF().fit([[{"word=a": 1}, {"suffix=b": 1}]], [["A", "B"]])
    assert readable_features(crf, 1)["A"][0][:2] == ("word=a", "word=a")


def model_of(factory):
    nlp = spacy.blank("en")
    component = nlp.add_pipe(factory)
    docs = list(read_docs(SAMPLE, nlp))[:6]
    nlp.initialize(lambda: [Example(without_labels(doc, nlp.vocab), doc) for doc in docs])
    return component.model


@pytest.mark.parametrize("factory", ["crf_ner", "crf_tagger", "crf_morphologizer"])
def test_every_default_feature_has_words_and_keeps_its_name(factory):
    model = model_of(factory)
    wordings = [wording_of(model.encoder_, number) for number in range(len(model.encoder_))]
    assert all(wording and "|" not in wording and "_" not in wording for wording in wordings)
    found = readable_features(model, 3).items()
    named = {label: [(name, weight) for name, _, weight in own] for label, own in found}
    assert named == strongest_features(model, 3)


def test_pairs_of_labels_have_their_own_features():
    crf = CRF(pair_features=True).fit([[["a"], ["b"]], [["b"], ["c"]]], [["A", "B"], ["B", "B"]])
    found = readable_features(crf, 1)
    assert (found["B after A"][0].name, found["B after B"][0].name) == ("b", "c")


def test_an_embedding_is_shown_by_the_words_that_it_favours(tmp_path):
    words = [f"w{number}" for number in range(20)]
    rows = (f"{word} {at % 2 * 4 + at / 50} {at % 3}\n" for at, word in enumerate(words))
    (tmp_path / "words.vec").write_text("".join(rows))
    lines = (f"{word} {'U' if at % 2 else 'E'}\n\n" for at, word in enumerate(words))
    (tmp_path / "a.conll").write_text("".join(lines))
    options = {"embeddings": tmp_path / "words.vec", "config": "crf_tagger", "columns": "word,tag"}
    model = spacy_seqlab.train(tmp_path / "a.conll", **options).pipeline[-1][1].model
    (found,) = (own for own in readable_features(model, 3)["U"] if own.name == "embedding")
    assert found.wording.startswith("by its embedding, this word is like “w")
    assert [int(number) % 2 for number in re.findall(r"\d+", found.wording)] == [1, 1, 1]
