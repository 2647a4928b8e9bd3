"""Features on pairs of labels, against enumeration and finite differences."""

import itertools
import pickle

import numpy as np
import pytest
import spacy
from spacy.training import Example

from spacy_seqlab import CRF, MEMM, SeqlabError, explain
from spacy_seqlab.models.linear import likelihood

# "keep" repeats the label before and "turn" changes it, which no word or transition says alone.
WORDS = [[first, *rest] for first in "ab" for rest in itertools.product(["keep", "turn"], repeat=3)]


def labels_of(words):
    labels = [words[0].upper()]
    for word in words[1:]:
        labels.append(labels[-1] if word == "keep" else "AB".replace(labels[-1], ""))
    return labels


X, Y = [[{"w": word} for word in words] for words in WORDS], list(map(labels_of, WORDS))
both = pytest.mark.parametrize("kind", [CRF, MEMM])


@both
def test_the_words_bear_on_a_transition(kind):
    assert kind(pair_features=True, c2=0.1).fit(X, Y).predict(X) == Y != kind().fit(X, Y).predict(X)


def random_corpus():
    draw = np.random.default_rng(0)
    lengths = [0, 1, *draw.integers(2, 5, 10)]
    X = [
        [{f"f{n}": draw.uniform(0.1, 1) for n in draw.choice(5, 2)} for _ in range(k)]
        for k in lengths
    ]
    # C never follows C, so some pairs have weights and others none.
    y = [list("".join(draw.choice(list("ABC"), k)).replace("CC", "CA")) for k in lengths]
    return X, y


def enumerated(model, tokens):
    states, pairs, steps = model.state_features_, model.pair_features_, model.weights_.transitions
    numbers = {None: -1} | {label: number for number, label in enumerate(model.classes_)}

    def score(token, before, label):
        own = (
            v * (states.get((f, label), 0) + pairs.get((f, (before, label)), 0))
            for f, v in token.items()
        )
        return sum(own) + steps[numbers[before], numbers[label]]

    def step(token, before, label):
        every = [score(token, before, other) for other in model.classes_]
        return score(token, before, label) - isinstance(model, MEMM) * np.logaddexp.reduce(every)

    paths = itertools.product(model.classes_, repeat=len(tokens))
    weights = {path: np.exp(sum(map(step, tokens, (None, *path), path))) for path in paths}
    return {path: weight / sum(weights.values()) for path, weight in weights.items()}


@both
def test_inference_and_explanations_equal_enumeration(kind):
    X, y = random_corpus()
    model = pickle.loads(pickle.dumps(kind(pair_features=True, c2=0.1).fit(X, y)))
    assert 0 < len(model.weights_.pairs) < 9
    for tokens, best in list(zip(X, model.predict(X), strict=True))[1:6]:
        chances = enumerated(model, tokens)
        assert tuple(best) == max(chances, key=chances.get)
        for path, log_chance in model.predict_nbest([tokens], 3)[0]:
            assert np.exp(log_chance) == pytest.approx(chances[tuple(path)], abs=1e-5)
        for place, row in enumerate(model.predict_marginals_single(tokens)):
            sums = {y: sum(p for path, p in chances.items() if path[place] == y) for y in row}
            assert row == pytest.approx(sums, abs=1e-5)
        [sentence] = explain(model, tokens).sentences
        assert np.exp(sentence.log_probability) == pytest.approx(chances[tuple(best)], abs=1e-4)


@both
def test_the_gradient_equals_finite_differences(kind, monkeypatch):
    (X, y), seen, search = random_corpus(), [], likelihood.lbfgs
    y[3][0], y[4][1] = None, {"A", "B"}

    def spy(objective, start, **settings):
        seen.append((objective, start))
        return search(objective, start, **settings)

    monkeypatch.setattr(likelihood, "lbfgs", spy)
    kind(pair_features=True, margin=1.0, max_iterations=1).fit(X, y)
    [(objective, start)] = seen
    point = np.random.default_rng(1).normal(0, 0.5, len(start)).astype(start.dtype)
    steps = 0.02 * np.eye(len(point), dtype=point.dtype)
    slopes = [(objective(point + step)[0] - objective(point - step)[0]) / 0.04 for step in steps]
    assert objective(point)[1] == pytest.approx(slopes, abs=2e-3)


@both
def test_training_goes_on_with_a_new_label(kind):
    model = kind(pair_features=True, c2=0.1).fit(X, Y).partial_fit([[{"w": "c"}]] * 3, [["C"]] * 3)
    assert model.predict([[{"w": "c"}], *X]) == [["C"], *Y]


def test_a_warm_start_reaches_the_same_optimum():
    cold = CRF(pair_features=True).fit(X, Y)
    warm = CRF(pair_features=True, warm_start=True).fit(X[:3], Y[:3]).fit(X, Y)
    assert warm.pair_features_ == pytest.approx(cold.pair_features_, abs=0.01)


def test_a_recogniser_gives_confidences_and_is_saved(tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("crf_ner", config={"model": {"pair_features": True}, "confidence": True})
    text, gold = "Ada Byron met Al", {"entities": [(0, 9, "PER"), (14, 16, "PER")]}
    nlp.initialize(lambda: [Example.from_dict(nlp.make_doc(text), gold)] * 2)
    nlp.to_disk(tmp_path)
    first, _ = spacy.load(tmp_path)(text).ents
    ranked = nlp.get_pipe("crf_ner").nbest(nlp.make_doc(text), 100)
    having = (np.exp(score) for doc, score in ranked if "Ada Byron" in map(str, doc.ents))
    assert first._.ent_confidence == pytest.approx(sum(having), abs=1e-5)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (CRF("ap", pair_features=True), "'ap' cannot train"),
        (MEMM(beam_width=2, pair_features=True), "Leave beam_width out"),
    ],
)
def test_what_they_do_not_work_with_is_named(model, message):
    assert not model.sums_over_shards()
    with pytest.raises(SeqlabError, match=message):
        model.fit(X, Y)
