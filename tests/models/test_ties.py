"""Of iterations that tie on dev, every trainer keeps the later, and a tie renews no patience."""

import pytest

from spacy_seqlab import CRF, HMM, MEMM, CRFAutoencoder, Perceptron, StructuredSVM, WindowClassifier
from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.features.standard import standard_extractors
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets

WORDS = [["a", "b", "a"], ["b", "a"], ["a", "b", "a"], ["b", "c", "b"], ["c", "a"]]
# They contradict each other, so that no learner comes to rest.
TAGS = [["X", "Y", "X"], ["Y", "Y"], ["Y", "X", "X"], ["X", None, "Y"], [None, None]]
TOKENS = Tokens.from_sentences(WORDS)


def dev_that_scores(*scores):
    remaining = iter(scores)
    return TOKENS, lambda labels: next(remaining)


def learned(model, dev=None):
    model.learn(TrainingSet(TOKENS, Targets.from_lists(TAGS), standard_extractors(), dev=dev))
    return model


def assert_is_the_second(kept, *iterations):
    answers = [model.predict_marginals(WORDS) for model in iterations]
    assert [kept.predict_marginals(WORDS) == answer for answer in answers] == [False, True, False]


@pytest.mark.parametrize(
    ("model", "start"),
    [
        *((model, [0]) for model in (CRF(), MEMM(), WindowClassifier())),
        *((CRF(algorithm), []) for algorithm in ("l2sgd", "ap", "pa", "arow")),
        (Perceptron(), []),
        (StructuredSVM(), []),
    ],
    ids=repr,
)
def test_linear_models(model, start):
    kept = learned(model.clone(patience=2), dev_that_scores(*start, 5, 5, 4, 9))
    assert [point["dev"] for point in kept.curve_] == [*start, 5, 5, 4]
    assert_is_the_second(kept, *(learned(model.clone(max_iterations=n)) for n in (1, 2, 3)))


@pytest.mark.parametrize("method", ["em", "gradient", None])
def test_baum_welch(method):
    def trained(**settings):
        model = HMM.from_dictionary({"a": ["X"], "b": ["X", "Y"]}) if method else learned(HMM())
        model.learn_unlabelled(Whole(TOKENS), method=method or "em", **settings)
        return model

    kept = trained(dev=dev_that_scores(0, 5, 5, 4, 9), patience=2)
    assert [point["dev"] for point in kept.curve_] == [0, 5, 5, 4]
    assert_is_the_second(kept, *(trained(max_iterations=n) for n in (1, 2, 3)))


def test_the_rounds_of_an_autoencoder(monkeypatch):
    scores = iter([0, 5, 5, 4])
    monkeypatch.setattr(CRFAutoencoder, "_dev_score", lambda *_: next(scores))
    kept = learned(CRFAutoencoder(rounds=3), (TOKENS, lambda labels: 0))
    assert_is_the_second(kept, *(learned(CRFAutoencoder(rounds=n)) for n in (1, 2, 3)))
