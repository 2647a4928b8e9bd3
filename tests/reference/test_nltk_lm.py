"""`NGramModel` against `nltk.lm`, given the same n-grams and the same vocabulary."""

import random
from itertools import product

import pytest
from nltk import lm

from spacy_seqlab import NGramModel

WORDS = list("abcde")
_random = random.Random(0)
CORPUS = [_random.choices(WORDS, [9, 5, 3, 2, 1], k=_random.randint(1, 7)) for _ in range(25)]
OUTCOMES = [*WORDS, "zebra", "</s>"]
each_order = pytest.mark.parametrize("order", [1, 2, 3, 4])


def fitted(peer):
    """With one start symbol, which is never an outcome. Its own pipeline counts the padding."""
    # The start shares the end's name, so that the vocabulary has no word that cannot come next.
    texts = [["</s>", *words, "</s>"] for words in CORPUS]
    grams = [
        tuple(text[start:end])
        for text in texts
        for end in range(2, len(text) + 1)
        for start in range(max(end - peer.order, 0), end)
    ]
    peer.fit([grams], [*WORDS, "</s>"])
    return peer


def assert_same(ours, peer, contexts):
    assert contexts
    for context, word in product(contexts, OUTCOMES):
        theirs = peer.score(word, [symbol.replace("<s>", "</s>") for symbol in context])
        assert ours.probability(word, context) == pytest.approx(theirs)


def inner_contexts(order):
    return list(product(WORDS, repeat=order - 1))


def starts(order):
    return [("<s>", *words) for size in range(order - 1) for words in product(WORDS, repeat=size)]


@each_order
def test_maximum_likelihood_in_seen_contexts(order):
    peer = fitted(lm.MLE(order))
    seen = [context for context in inner_contexts(order) if peer.context_counts(context)]
    assert_same(NGramModel(order, "none").fit(CORPUS), peer, seen + starts(order)[:1])


@each_order
def test_add_delta(order):
    ours = NGramModel(order, "add-delta", delta=0.3).fit(CORPUS)
    assert_same(ours, fitted(lm.Lidstone(0.3, order)), inner_contexts(order) + starts(order))


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("smoothing", ["interpolation", "kneser-ney"])
def test_interpolated_models_above_the_unigrams(order, smoothing):
    """NLTK leaves the unigrams unsmoothed, so it is given ours."""
    ours = NGramModel(order, smoothing, discount=0.6).fit(CORPUS)
    if smoothing == "interpolation":
        peer, contexts = lm.WittenBellInterpolated(order), inner_contexts(order) + starts(order)
    else:
        # After the start we count tokens, and NLTK the kinds of padding.
        peer, contexts = lm.KneserNeyInterpolated(order, 0.6), inner_contexts(order)
    fitted(peer).estimator.unigram_score = ours.probability
    assert_same(ours, peer, contexts)


def test_kneser_ney_unigrams_are_nltks_with_the_discount_spread_evenly():
    ours = NGramModel(2, "kneser-ney", discount=1e-9).fit(CORPUS)
    peer = fitted(lm.KneserNeyInterpolated(2))
    for word in WORDS:
        assert ours.probability(word) == pytest.approx(peer.score(word))
