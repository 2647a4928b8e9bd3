import random
from itertools import islice, pairwise, product

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab import CRFAutoencoder, SeqlabError, many_to_one_accuracy
from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.features.extractors.word import Word
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.linear.reconstruction import Decoder, Reconstruction
from spacy_seqlab.models.linear.weights import FreeWeights, Weights
from spacy_seqlab.models.targets import Targets

WORDS = {"D": ["the", "a"], "N": ["cat", "dog", "bird"], "V": ["saw", "heard", "met"]}


def grammar(size):
    draw = random.Random(0)
    tags = [list(draw.choice(["DNV", "DNVDN"])) for _ in range(size)]
    return [[draw.choice(WORDS[tag]) for tag in labels] for labels in tags], tags


@pytest.fixture
def small():
    """Unlabelled, empty, labelled and partly labelled sentences, with random weights."""
    tokens = Tokens.from_sentences([["a", "b", "A"], [], ["b", "c"], ["c", "a", "d", "b"]])
    sets = np.array([[True, True, True], [True, False, True]])
    targets = Targets("XYZ", np.array([3, 3, 3, 0, 1, 2, 3, 4, 3], np.int32), sets)
    encoder = TokenEncoder.start({"word": Word(window=[-1, 0])}, Whole(tokens)).grown(Whole(tokens))
    matrix = encoder.matrix(tokens)
    zeros = Weights.zeros(len(encoder), 3, np.float64)
    free = FreeWeights(zeros, np.ones((len(encoder), 3), bool), np.ones((4, 4), bool))
    generator = np.random.default_rng(0)
    objective = Reconstruction(matrix, targets, free, Decoder(tokens))
    rebuilding = np.log(generator.dirichlet(np.ones(4), 3).T)
    objective.use(rebuilding)
    return objective, generator.normal(size=len(free)), rebuilding


def test_the_gradient_equals_finite_differences(small):
    objective, point, _ = small
    slopes = [
        (objective.loss(point + step)[0] - objective.loss(point - step)[0]) / 2e-5
        for step in 1e-5 * np.eye(len(point))
    ]
    assert objective.loss(point)[1] == pytest.approx(slopes, abs=1e-6)


def test_the_loss_decoding_and_marginals_equal_enumeration(small):
    objective, point, rebuilding = small
    weights, targets = objective.free.weights(point), objective.targets
    scores = objective.matrix.scores(weights.states)
    rebuilt = np.exp(rebuilding[objective.decoder.classes]) * targets.allowed[targets.codes]
    loss, best, marginals = 0, [], np.zeros(rebuilt.shape)
    for start, end in pairwise(np.unique(objective.matrix.bounds)):
        places, paths = np.arange(start, end), list(product(range(3), repeat=end - start))
        moves = [weights.transitions[(3, *path), (*path, 3)].sum() for path in paths]
        encoded = np.exp(scores[places, paths].sum(axis=1) + moves)
        joint = encoded / encoded.sum() * rebuilt[places, paths].prod(axis=1)
        loss -= np.log(joint.sum())
        best += paths[joint.argmax()]
        for path, share in zip(paths, joint / joint.sum(), strict=True):
            marginals[places, path] += share
    assert objective.loss(point)[0] == pytest.approx(loss)
    assert objective.posterior(point).best_labels().tolist() == best
    assert objective.posterior(point).marginals() == pytest.approx(marginals)


def test_the_objective_does_not_fall(small):
    objective, point, _ = small
    rounds = objective.ascend(objective.posterior(point).marginals(), 0.1, np.ones(len(point)))
    values = [value for _, value in islice(rounds, 15)]
    assert np.diff(values).min() > -1e-9
    assert values[-1] > values[0] + 0.01


def test_rare_words_are_rebuilt_as_their_style_and_ending():
    common = [f"w{number}" for number in range(400)] * 3
    words = ["W7", "walking", "singing", "Peking", "walked"]
    classes = Decoder(Tokens.from_sentences([common, words]), 400).classes
    capital, walking, singing, peking, walked = classes[-5:]
    assert (capital, walking) == (classes[7], singing)
    assert len({walking, peking, walked}) == 3


def test_it_induces_the_tags_of_a_grammar_and_is_saved():
    words, tags = grammar(200)
    model = CRFAutoencoder(3, rounds=4).fit(words)
    assert model.classes_ == ["0", "1", "2"]
    assert many_to_one_accuracy(tags, model.predict(words)) == 1
    values = [point["objective"] for point in model.curve_]
    assert len(values) == 4
    assert values == sorted(values)
    assert CRFAutoencoder(3, rounds=4).fit(words).to_bytes() == model.to_bytes()
    assert CRFAutoencoder(3, rounds=4, seed=1).fit(words).curve_ != model.curve_
    assert CRFAutoencoder.from_bytes(model.to_bytes()).predict(words) == model.predict(words)


def test_it_takes_more_states_than_words():
    assert len(CRFAutoencoder(5).fit([["a"], []]).predict_single(["a", "b"])) == 2


def test_it_learns_words_that_only_unlabelled_text_has():
    words, tags = grammar(100)
    y = [[None] * len(w) if "bird" in w else t for w, t in zip(words, tags, strict=True)]
    before, after = (CRFAutoencoder(rounds=rounds).fit(words, y) for rounds in (0, 2))
    assert ("lower=bird", "N") not in before.state_features_
    assert after.state_features_["lower=bird", "N"] > 0
    assert after.score(words, tags) == 1


def test_dev_keeps_the_first_crf_when_rounds_do_harm(monkeypatch):
    words, tags = grammar(20)
    y = tags[:10] + [[None] * len(sentence) for sentence in words[10:]]
    first = CRFAutoencoder(rounds=0).fit(words, y)
    scores = iter([0.9, 0.8, 0.7])
    monkeypatch.setattr(CRFAutoencoder, "_dev_score", lambda *_: next(scores))
    model = CRFAutoencoder(rounds=2).fit(words, y, words, tags)
    assert [point["dev"] for point in model.curve_] == [0.8, 0.7]
    assert model.state_features_ == first.state_features_


def test_a_component_learns_from_docs_with_no_labels():
    nlp = spacy.blank("en")
    model = {"@architectures": "spacy_seqlab.CRFAutoencoder.v1"}
    tagger = nlp.add_pipe("seqlab_tagger", config={"model": model})
    words, tags = grammar(30)
    gold = [
        Doc(nlp.vocab, w, tags=None if "bird" in w else t) for w, t in zip(words, tags, strict=True)
    ]
    nlp.initialize(lambda: [Example(nlp.make_doc(doc.text), doc) for doc in gold])
    assert [token.tag_ for token in nlp("the bird saw a cat")] == list("DNVDN")
    assert "lower=bird" in tagger.model.attributes_


@pytest.mark.parametrize(
    ("settings", "arguments", "message"),
    [
        ({}, ([["a"]],), "Pass y, or set n_states"),
        ({"n_states": 0}, ([["a"]],), "n_states = 0"),
        ({"n_states": 2}, ([[]],), "no words"),
        ({"n_states": 2}, (["a b"],), "not a list of tokens"),
        ({"n_states": 2}, ([[{"a": 1}]],), "list of words"),
        ({"n_states": 2}, ([["a"]], [["X"]]), "text with no labels"),
        ({"n_states": 2}, ([["a"]], None, [["a"]], [["X"]]), "leave dev out"),
        ({"anchor": -1}, ([["a"]], [["X"]]), "anchor = -1"),
    ],
)
def test_misuse_is_explained(settings, arguments, message):
    with pytest.raises(SeqlabError, match=message):
        CRFAutoencoder(**settings).fit(*arguments)
