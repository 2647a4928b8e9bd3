"""A user's model, which overrides public methods only."""

import pickle

import numpy as np
import pytest

from spacy_seqlab import SeqlabError, SequenceModel
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets

WORDS, TAGS = [["a", "b", "c"]], [["X", "Y", "X"]]


class Alternating(SequenceModel):
    def __init__(self, cost=5.0):
        self.cost = cost

    def estimate(self, training_set, base=None):
        return {"counts": np.bincount(training_set.targets.codes)}

    def token_scores(self, tokens):
        return np.tile(np.log(self.learned_["counts"]), (len(tokens), 1))

    def transition_scores(self):
        return -self.cost * np.eye(3)


def test_it_predicts_and_is_saved():
    model = Alternating(4.0).fit(WORDS, TAGS)
    for twin in model, Alternating.from_bytes(model.to_bytes()), pickle.loads(pickle.dumps(model)):
        assert twin.cost == 4
        assert twin.predict([*WORDS, []]) == [*TAGS, []]
        assert twin.predict(WORDS, allowed=[["Y", None, None]]) == [["Y", "X", "Y"]]
    assert model.clone(cost=0).fit(WORDS, TAGS).predict(WORDS) == [["X", "X", "X"]]


def test_it_keeps_to_a_scheme_once_saved():
    model, legal = Alternating(), np.ones((3, 3), bool)
    legal[-1, 0] = False
    model.learn(TrainingSet(Tokens.from_sentences(WORDS), Targets.from_lists(TAGS), legal=legal))
    assert Alternating.from_bytes(model.to_bytes()).predict(WORDS) == [["Y", "X", "Y"]]


@pytest.mark.parametrize("method", ["token_scores", "transition_scores"])
def test_scores_of_the_wrong_shape_are_refused(method):
    model = Alternating().fit(WORDS, TAGS)
    setattr(model, method, lambda *_: np.zeros((2, 2)))
    with pytest.raises(SeqlabError, match=rf"Alternating.{method} gave the shape \(2, 2\)"):
        model.predict(WORDS)


def test_scores_that_are_not_numbers_are_refused():
    with pytest.raises(SeqlabError, match="gave nan or inf"):
        Alternating(np.nan).fit(WORDS, TAGS).predict(WORDS)
