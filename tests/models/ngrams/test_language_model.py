import math
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.model_selection import GridSearchCV

from spacy_seqlab import HMM, NGramModel, SeqlabError
from spacy_seqlab.models.ngrams.smoothing import SMOOTHINGS
from spacy_seqlab.storage import pack

TEXTS = [
    "the dog barked loudly last night",
    "the cat is afraid of the dog",
    "the mouse ate the cheese",
]
TRAINING = [text.split() for text in TEXTS]
sentences = st.lists(st.sampled_from("abc"), max_size=6)
corpora = st.lists(sentences, max_size=6).map(lambda more: [["a"], *more])
each_smoothing = pytest.mark.parametrize("smoothing", SMOOTHINGS)


@pytest.mark.parametrize(
    ("text", "probability"),
    [
        ("the dog", 0.2),
        ("the cat is afraid of the cheese", 0.04),
        ("the mouse ate the dog", 0.04),
        ("the cat ate the cheese", 0),
    ],
)
def test_the_worked_bigram_example(text, probability):
    (log,) = NGramModel(order=2, smoothing="none").fit(TRAINING).log_likelihood([text.split()])
    assert math.exp(log) == pytest.approx(probability, rel=1e-12, abs=0)


def test_tokens_and_perplexity_include_the_ending():
    model = NGramModel(2, "none").fit(TRAINING)
    logs, empty = model.token_log_probabilities([["the", "dog"], []])
    assert np.exp(logs) == pytest.approx([1, 2 / 5, 1 / 2])
    assert empty == [-math.inf]
    assert model.perplexity([["the", "dog"]]) == pytest.approx(0.2 ** (-1 / 3))
    assert model.perplexity([["zebra"]]) == math.inf
    assert model.log_likelihood([]) == []


@each_smoothing
@given(
    corpora, st.integers(1, 4), st.integers(1, 3), st.lists(st.sampled_from("abcz")), st.booleans()
)
def test_every_distribution_sums_to_one(smoothing, corpus, order, min_count, context, opens):
    model = NGramModel(order, smoothing, 0.3, min_count=min_count).fit(corpus)
    chances = [model.probability(word, ["<s>"] * opens + context) for word in model.vocabulary_]
    assert sum(chances) == pytest.approx(1)
    assert min(chances) > 0 or smoothing == "none"


@each_smoothing
@given(corpora, st.integers(1, 4), st.lists(sentences, max_size=3))
def test_a_batch_scores_as_its_words_do_one_by_one(smoothing, corpus, order, batch):
    model = NGramModel(order, smoothing).fit(corpus)
    for words, logs in zip(batch, model.token_log_probabilities(batch), strict=True):
        text = ["<s>", *words, "</s>"]
        alone = [model.probability(text[end], text[:end]) for end in range(1, len(text))]
        assert np.exp(logs) == pytest.approx(alone)


@each_smoothing
def test_sample_frequencies_match_the_model(smoothing):
    model = NGramModel(3, smoothing).fit([["a", "b"], ["a"], ["a"], ["b", "a", "b"]])
    size = 2000
    drawn = Counter(map(tuple, model.sample(size, seed=1, max_length=4)))
    short = [(), ("a",), ("b",), ("a", "b"), ("b", "a"), ("<unk>",), ("b", "a", "b")]
    for words, chance in zip(short, np.exp(model.log_likelihood(short)), strict=True):
        assert abs(drawn[words] - size * chance) <= 4 * math.sqrt(size * chance)
    assert max(map(len, drawn)) <= 4
    assert model.sample(20, seed=2) == model.sample(20, seed=2) != model.sample(20, seed=3)


def test_rare_words_teach_the_unknown_word():
    model = NGramModel(2, "none", min_count=2).fit([*TRAINING, ["the", "<unk>"], ["<unk>"]])
    assert model.vocabulary_ == ["the", "dog", "<unk>", "</s>"]
    assert model.probability("zebra", ["the"]) == pytest.approx(4 / 6)


@each_smoothing
def test_saving_keeps_the_model_as_it_was_fitted(smoothing, tmp_path):
    model = NGramModel(3, smoothing, 0.1).fit(TRAINING).set_params(order=1, delta=5)
    model.to_disk(tmp_path / "model")
    text = [*TRAINING, ["the", "zebra"]]
    for copy in NGramModel.from_disk(tmp_path / "model"), pickle.loads(pickle.dumps(model)):
        assert copy.log_likelihood(text) == model.log_likelihood(text)
        assert copy.to_bytes() == model.to_bytes()


def test_a_damaged_or_foreign_model_is_refused():
    saved = NGramModel().fit(TRAINING).to_state()
    with pytest.raises(SeqlabError, match="of class NGramModel, not HMM"):
        HMM.from_bytes(pack(saved))
    saved["learned"]["words"].pop()
    with pytest.raises(SeqlabError, match="out of range"):
        NGramModel.from_bytes(pack(saved))


def test_scikit_learn_can_choose_the_order():
    search = GridSearchCV(NGramModel(), {"order": [1, 2]}, cv=2).fit(TRAINING * 4)
    assert search.best_params_ == {"order": 2}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: NGramModel(0).fit(TRAINING), "order = 0"),
        (lambda: NGramModel(21).fit(TRAINING), "order = 21"),
        (lambda: NGramModel(2, "laplace").fit(TRAINING), "Give one of 'none'"),
        (lambda: NGramModel(delta=0).fit(TRAINING), "delta = 0"),
        (lambda: NGramModel(discount=2).fit(TRAINING), "discount = 2"),
        (lambda: NGramModel().fit(TEXTS), "not a list of tokens"),
        (lambda: NGramModel().fit([[]]), "no words"),
        (lambda: NGramModel().fit([["a", 1]]), "not a string"),
        (lambda: NGramModel().fit([["\ud800"]]), "surrogate"),
        (lambda: NGramModel().fit([["a"], ["<s>", "a"]]), "Sequence 1 .* remove those markers"),
        (lambda: NGramModel().fit(TRAINING).perplexity([["a", "</s>"]]), "remove those markers"),
        (lambda: NGramModel().fit(TRAINING).perplexity([]), "no sentences"),
        (lambda: NGramModel().fit(TRAINING).probability("dog", "the"), "Pass a list"),
        (lambda: NGramModel().fit(TRAINING).sample(-1), "n = -1"),
        (lambda: NGramModel().log_likelihood(TRAINING), "not trained"),
        (lambda: NGramModel().to_bytes(), "not trained"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(SeqlabError, match=message):
        call()
