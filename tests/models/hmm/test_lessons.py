"""What the components ask of an HMM: going on from a model, schemes, and given labels."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab import HMM, SeqlabError
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.schemes import BILOU, BIO, Span


def targets(labels, tags):
    numbers = [-1 if tag is None else labels.index(tag) for sentence in tags for tag in sentence]
    return Targets.from_numbers(labels, np.array(numbers, int))


def learned(words, tags, labels, base=None, legal=None, **settings):
    model = HMM(**settings)
    model.learn(TrainingSet(Tokens.from_sentences(words), targets(labels, tags), legal=legal), base)
    return model


def tagged(model, words, fixed=None):
    narrowing = targets(model.classes_, [fixed]) if fixed else None
    best = model.token_lattice(Tokens.from_sentences([words]), narrowing).best_labels()
    assert (best >= 0).all()
    return [model.classes_[label] for label in best]


def test_tokens_and_lists_give_the_same_lattice(hmm):
    sentences = [["Anna", "walks", "loudly", "."], [], ["the", "ships", ""]]
    lattice = hmm.token_lattice(Tokens.from_sentences(sentences))
    np.testing.assert_array_equal(lattice.marginals(), hmm.lattice(sentences).marginals())


@pytest.mark.parametrize("order", [0, 2, 3])
def test_going_on_from_a_model_equals_learning_all_at_once(corpus, order):
    words, tags = corpus
    whole = HMM(order, word_states=0).fit(words, tags)
    first = HMM(order, word_states=0).fit(words[:2], tags[:2])
    assert len(first.classes_) < len(whole.classes_)
    both = learned(words[2:], tags[2:], whole.classes_, first, order=order, word_states=0)
    assert both.log_likelihood(words) == pytest.approx(whole.log_likelihood(words))


def test_a_model_with_word_states_gains_a_label_and_its_base_stays(hmm, corpus):
    before = hmm.to_bytes()
    words, tags = [["Oh", "!"]] * 12, [["UH", "."]] * 12
    model = learned(words, tags, [*hmm.classes_, "UH"], hmm)
    for copy in model, HMM.from_bytes(model.to_bytes()):
        assert copy.predict(corpus[0] + words) == corpus[1] + tags
    assert hmm.to_bytes() == before


@pytest.mark.parametrize(("words", "tags"), [([], []), ([["new"]], [[None]])])
def test_going_on_with_no_labels_changes_nothing(hmm, words, tags):
    assert learned(words, tags, hmm.classes_, hmm).to_bytes() == hmm.to_bytes()


def test_going_on_at_another_order_is_refused(hmm, corpus):
    with pytest.raises(SeqlabError, match="Set order to 2"):
        learned(*corpus, hmm.classes_, hmm, order=1)


def test_given_labels_are_kept_and_steer_their_neighbours(hmm):
    assert tagged(hmm, ["dog", "walks"]) == ["NN", "VBZ"]
    assert tagged(hmm, ["dog", "walks"], ["DT", None]) == ["DT", "NNS"]


@pytest.fixture(scope="module", params=[(BIO, 0), (BIO, 2), (BILOU, 2)], ids=str)
def recogniser(request):
    """A model, loaded from bytes, and its scheme."""
    scheme, order = request.param
    labels = scheme.labels(["PER", "LOC", "UNSEEN"])
    words = [["Ada", "King", "saw", "New", "York", "City"]] * 30
    tags = [scheme.spell([Span(0, 2, "PER"), Span(3, 6, "LOC")], 6)] * 30
    model = learned(words, tags, labels, legal=scheme.legal_transitions(labels), order=order)
    assert model.predict(words) == tags
    return HMM.from_bytes(model.to_bytes()), scheme


@given(data=st.data())
def test_a_scheme_is_never_broken_and_always_has_a_path(recogniser, data):
    model, scheme = recogniser
    vocabulary = st.sampled_from(["Ada", "King", "saw", "New", "York", "City", "Zed"])
    words = data.draw(st.lists(vocabulary, min_size=1, max_size=6))
    fixed = [None] * len(words)
    if data.draw(st.booleans()):
        start = data.draw(st.integers(0, len(words) - 1))
        end = data.draw(st.integers(start + 1, len(words)))
        span = Span(start, end, data.draw(st.sampled_from(["PER", "UNSEEN"])))
        fixed[start:end] = scheme.spell([span], len(words))[start:end]
    tags = tagged(model, words, fixed)
    assert all(wanted in (None, tag) for wanted, tag in zip(fixed, tags, strict=True))
    legal = scheme.legal_transitions(model.classes_)
    assert all(legal[pair] for pair in pairwise([-1, *map(model.classes_.index, tags), -1]))
