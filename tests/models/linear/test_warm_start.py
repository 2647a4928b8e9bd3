"""Starting a CRF from earlier weights changes the way to the optimum, and not the optimum."""

from pathlib import Path

import numpy as np
import pytest

from spacy_seqlab import CRF
from spacy_seqlab.features.standard import standard_extractors
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets

TEXT = (Path(__file__).parents[3] / "corpus" / "train.conll").read_text("utf-8")
ROWS = [[line.split() for line in block.splitlines()] for block in TEXT.split("\n\n")[:80]]
WORDS, TAGS = ([[row[column] for row in rows] for rows in ROWS] for column in (0, 1))
DICTS = [[{"word": word, "end": word[-2:]} for word in words] for words in WORDS]


@pytest.mark.parametrize("X", [WORDS, DICTS], ids=["words", "dicts"])
def test_new_features_and_labels_reach_the_same_optimum_from_nearer(X):
    y = [["NEW", *TAGS[0][1:]], *TAGS[1:]]
    cold = CRF(delta=1e-8).fit(X, y)
    warm = CRF(delta=1e-8, warm_start=True).fit(X[:4:-1], y[:4:-1]).fit(X, y)
    assert warm.classes_ == cold.classes_
    assert warm.state_features_ == pytest.approx(cold.state_features_, abs=0.01)
    assert warm.transition_features_ == pytest.approx(cold.transition_features_, abs=0.01)
    assert warm.curve_[0]["objective"] < cold.curve_[0]["objective"] / 2
    assert len(warm.fit(X, y).curve_) < len(cold.curve_) / 2
    assert cold.curve_ == CRF(delta=1e-8).fit(X[5:], y[5:]).fit(X, y).curve_


@pytest.mark.parametrize("algorithm", ["l2sgd", "ap", "pa", "arow"])
def test_the_online_algorithms_go_on_from_the_last_weights(algorithm):
    crf = CRF(algorithm, max_iterations=5, warm_start=True)
    first, second = (crf.fit(DICTS, TAGS).curve_[0]["objective"] for _ in range(2))
    assert second < 0.8 * first


def test_one_problem_is_solved_many_times():
    training_set = TrainingSet(
        Tokens.from_sentences(WORDS), Targets.from_lists(TAGS), standard_extractors()
    )
    _, encoded = CRF().encode(training_set)
    first, strong, again = (CRF(c2=c2).solve(encoded.again()) for c2 in (1, 1.2, 1))
    np.testing.assert_array_equal(first.weights.states, again.weights.states)
    warm = CRF(c2=1.2).solve(encoded.again(first.weights))
    assert warm.curve[-1]["objective"] == pytest.approx(strong.curve[-1]["objective"], rel=1e-4)
    assert len(warm.curve) < len(strong.curve)
