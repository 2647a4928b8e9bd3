"""Worked examples, and plain models against sums over every labelling."""

import json
import math
import pickle
from collections import Counter
from itertools import product
from pathlib import Path
from random import Random

import numpy as np
import pytest

from spacy_seqlab import HMM, SeqlabError

EXAMPLES = json.loads((Path(__file__).parents[3] / "tests/worked-examples.json").read_text())["hmm"]
CASES = [(name, case) for name, example in EXAMPLES.items() for case in example["cases"]]
COIN = (
    {"A": 1.0},
    {"A": {"A": 0.3, "B": 0.4}, "B": {"A": 0.5}},
    {"A": {"x": 0.9, "y": 0.1}, "B": {"y": 1}},
)
STOP = {"A": 0.3, "B": 0.5}


def worked(name):
    return HMM.from_probabilities(*map(EXAMPLES[name].get, ("start", "transitions", "emissions")))


@pytest.mark.parametrize(("name", "case"), CASES)
def test_worked_examples(name, case):
    model, text = pickle.loads(pickle.dumps(worked(name))), [case["words"]]
    tags, joints = ([best[key] for best in case["best"]] for key in ("tags", "joint"))
    np.testing.assert_allclose(np.exp(model.log_likelihood(text)), case["probability"], 1e-8)
    np.testing.assert_allclose(np.exp(model.log_joint(text * len(tags), tags)), joints, 1e-8)
    assert model.predict(text) == tags[:1]
    (ranked,) = model.predict_nbest(text, 100)
    assert len(ranked) == case["paths"]
    assert [labels for labels, _ in ranked[:3]] == tags
    for row, expected in zip(model.predict_marginals(text)[0], case["posterior"], strict=True):
        assert {tag: p for tag, p in row.items() if p} == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("words", [*EXAMPLES["time_flies"]["impossible"], ["unlisted"]])
def test_an_impossible_sentence(words):
    model = worked("time_flies")
    assert model.log_likelihood([words]) == [-math.inf]
    for method in model.predict, model.baum_welch:
        with pytest.raises(SeqlabError, match="Sequence 1 is impossible"):
            method([["time"], words])


def test_tables_read_back_as_given():
    model = HMM.from_bytes(HMM.from_probabilities(*COIN, STOP).to_bytes())
    assert (model.start_, model.transitions_, model.emissions_, model.stop_) == (*COIN, STOP)
    assert HMM.from_probabilities(*COIN).stop_ is None
    joints = model.log_joint([["x", "y"]] * 3, [["A", "B"], ["A", None], ["A", "unlisted"]])
    assert np.exp(joints) == pytest.approx([0.18, 0.18 + 0.9 * 0.3 * 0.1 * 0.3, 0])


@pytest.mark.parametrize(
    ("place", "table", "message"),
    [
        (0, {"A": 0.6, "B": 0.6}, "start sums to 1.2"),
        (0, {"A": math.nan}, "Give a probability"),
        (0, [1.0], "start is a list"),
        (0, {}, "no sequence begin"),
        (1, {"A": {"END": 1}}, "'END', which is not in emissions.*stop="),
        (2, {"A": {1: 1}}, "Convert it with str"),
        (3, {"A": 0.5}, "with its stop sums to 1.2"),
    ],
)
def test_bad_tables_are_refused(place, table, message):
    tables = [*COIN, STOP]
    tables[place] = table
    with pytest.raises(SeqlabError, match=message):
        HMM.from_probabilities(*tables)


def events(words, tags, order):
    """Each outcome of a labelled sentence, with its condition."""
    path = ["^"] * order + [*tags, "$"]
    moves = [(tuple(path[i : i + order]), path[i + order]) for i in range(len(tags) + 1)]
    return moves + list(zip(tags, words, strict=True))


def enumerated(counts, words, order):
    """The joint probability of each labelling, by relative frequency."""
    totals = Counter()
    for (condition, _), count in counts.items():
        totals[condition] += count
    return {
        tags: math.prod(counts[e] / (totals[e[0]] or 1) for e in events(words, tags, order))
        for tags in product("XYZ", repeat=len(words))
    }


@pytest.mark.parametrize("order", range(4))
@pytest.mark.parametrize("seed", range(3))
def test_inference_and_baum_welch_equal_enumeration(order, seed):
    random = Random(seed)
    lengths = [random.randint(1, 5) for _ in range(25)]
    words, tags = ([random.choices(names, k=n) for n in lengths] for names in ("abC", "XYZ"))
    model = HMM(order, smoothing="none").fit(words, tags)
    labelled = Counter(e for pair in zip(words, tags, strict=True) for e in events(*pair, order))
    counts, text = labelled, words[:6]
    for _ in range(3):
        expected = labelled.copy()
        for sentence in text:
            joints = enumerated(counts, sentence, order)
            total = sum(joints.values())
            found = model.log_joint([sentence] * len(joints), joints)
            np.testing.assert_allclose(np.exp(found), list(joints.values()))
            assert model.log_likelihood([sentence]) == pytest.approx([math.log(total)])
            assert joints[tuple(model.predict_single(sentence))] == pytest.approx(
                max(joints.values())
            )
            for path, joint in joints.items():
                for event in events(sentence, path, order):
                    expected[event] += 0.5 * joint / total
        model, counts = HMM.from_bytes(model.baum_welch(text, 1, weight=0.5).to_bytes()), expected


def test_a_fitted_bigram_model_reads_back_as_relative_frequencies():
    model = HMM(1, smoothing="none").fit([["a", "B"], ["a"]], [["X", "Y"], ["X"]])
    assert (model.start_, model.stop_) == ({"X": 1}, {"X": 0.5, "Y": 1})
    assert model.transitions_ == {"X": {"Y": 0.5}, "Y": {}}
    assert model.emissions_ == {"X": {"a": 1}, "Y": {"B": 1}}


@pytest.mark.parametrize("order", [None, 0, 2])
def test_sample_frequencies_match_the_model(order):
    model = HMM.from_probabilities(*COIN, STOP)
    if order is not None:
        model = HMM(order, smoothing="none").fit(*model.sample(50, seed=1))
    n = 10_000
    drawn = Counter(zip(*(map(tuple, side) for side in model.sample(n, seed=0)), strict=True))
    pairs, counts = zip(*drawn.most_common(8), strict=True)
    expected = n * np.exp(model.log_joint(*zip(*pairs, strict=True)))
    assert (abs(counts - expected) < 4 * np.sqrt(expected)).all()


def test_samples_are_seeded_and_possible(hmm):
    assert hmm.sample(9, seed=3) == hmm.sample(9, seed=3) != hmm.sample(9, seed=4)
    assert np.isfinite(hmm.log_joint(*hmm.sample(50, seed=0))).all()
    assert list(map(len, worked("janet").sample(3, seed=0, max_length=7)[0])) == [7, 7, 7]
