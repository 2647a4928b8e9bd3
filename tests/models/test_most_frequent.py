from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab import Brill, MostFrequentTag, SeqlabError
from spacy_seqlab.evaluation.evaluate import most_frequent_labels
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.schemes import BILOU, BIO, Span


@given(st.lists(st.tuples(st.sampled_from("abc"), st.sampled_from("XYZ")), min_size=1))
def test_a_word_takes_its_commonest_label_and_a_tie_the_first_seen(pairs):
    words, tags = zip(*pairs, strict=True)
    counts = [Counter(t for w, t in pairs if w == word) or Counter(tags) for word in "abcd"]
    model = MostFrequentTag().fit([words], [tags])
    assert model.predict_single(list("abcd")) == [c.most_common(1)[0][0] for c in counts]
    assert model.predict_single(list("abcd")) == most_frequent_labels(words, tags, "abcd")


def test_marginals_are_the_shares_of_the_counts():
    model = MostFrequentTag().fit([list("aaaab")], [list("XYYYZ")])
    known, unknown = model.predict_marginals_single(["a", "new"])
    assert known == pytest.approx({"X": 0.25, "Y": 0.75, "Z": 0}, abs=1e-4)
    assert unknown == pytest.approx({"X": 0.2, "Y": 0.6, "Z": 0.2}, abs=1e-4)


def test_the_guess_reads_the_spelling_of_unknown_words():
    words = [["the"] * 9 + ["walking", "singing", "eating", "Oslo", "Lima", "Rome"]]
    tags = [list("DDDDDDDDDVVVNNN")]
    new = ["jumping", "Paris", "the"]
    assert MostFrequentTag().fit(words, tags).predict_single(new) == list("DDD")
    guessing = MostFrequentTag.from_bytes(MostFrequentTag(guess=True).fit(words, tags).to_bytes())
    assert guessing.predict_single(new) == list("VND")


def test_misuse_is_explained():
    with pytest.raises(SeqlabError, match="guess = 'no'"):
        MostFrequentTag(guess="no").fit([["a"]], [["X"]])
    with pytest.raises(SeqlabError, match="not a string"):
        MostFrequentTag().fit([["a"]], [["X"]]).predict([[{"word": "a"}]])


@pytest.mark.parametrize("scheme", [BIO, BILOU])
@pytest.mark.parametrize("kind", [MostFrequentTag, Brill])
def test_under_a_scheme_every_answer_is_legal(kind, scheme):
    words, labels = ["in", "New", "York"], scheme.labels(["LOC"])
    tags = scheme.spell([Span(1, 3, "LOC")], 3)
    targets = Targets.from_numbers(labels, np.array([labels.index(tag) for tag in tags]))
    model = kind()
    model.learn(
        TrainingSet(Tokens.from_sentences([words]), targets, {}, scheme.legal_transitions(labels))
    )
    loaded = kind.from_bytes(model.to_bytes())
    assert loaded.predict_single(words) == tags
    for answer in loaded.predict(product([*words, "new"], repeat=3)):
        assert scheme.spell(scheme.read(answer), 3) == answer
