import numpy as np
import pytest

from spacy_seqlab import HMM, SeqlabError

TABLES = (
    {"D": 0.8, "N": 0.2},
    {"D": {"N": 1.0}, "N": {"V": 0.6, "N": 0.1}, "V": {"D": 0.6, "N": 0.2}},
    {"D": {"the": 0.7, "a": 0.3}, "N": {"dog": 0.7, "walk": 0.3}, "V": {"see": 0.6, "walk": 0.4}},
    {"N": 0.3, "V": 0.2},
)
WORDS, TAGS = HMM.from_probabilities(*TABLES).sample(200, seed=0)
DICTIONARY = {"the": ["D"], "a": ["D"], "dog": ["N"], "walk": {"N", "V"}, "see": ["V"]}


def objectives(model):
    return [point["objective"] for point in model.curve_]


@pytest.mark.parametrize("prior", [0, 2])
def test_em_and_gradient_rise_to_the_same_optimum_and_keep_zeros(prior):
    em, gradient = models = [
        HMM.from_probabilities(*TABLES).baum_welch([[], *WORDS], 200, prior=prior, method=method)
        for method in ("em", "gradient")
    ]
    assert objectives(em)[-1] == pytest.approx(objectives(gradient)[-1])
    for model in models:
        assert np.diff(objectives(model)).min() > -1e-9
        assert objectives(model)[-1] > objectives(model)[0]
        assert model.curve_[-1]["log_likelihood"] == pytest.approx(sum(model.log_likelihood(WORDS)))
        for learned, given in (model.transitions_, TABLES[1]), (model.emissions_, TABLES[2]):
            assert all(learned[state].keys() == given[state].keys() for state in given)


def test_a_tolerance_stops_it():
    model = HMM.from_probabilities(*TABLES).baum_welch(WORDS, 500, tolerance=1e-5)
    gains = np.diff(objectives(model)) / -objectives(model)[-1]
    assert gains[-1] < 1e-5 < gains[-2]


def test_a_dictionary_learns_ambiguous_and_unlisted_words():
    model = HMM.from_dictionary(DICTIONARY).baum_welch([*WORDS, ["the", "cat", "see"]], 20)
    assert np.diff(objectives(model)).min() > -1e-9
    assert model.score(WORDS, TAGS) > 0.95
    copy = HMM.from_bytes(model.to_bytes())
    assert copy.predict([["a", "cat"], ["a", "fox"], ["a", "a"]]) == [
        ["D", "N"],
        ["D", "N"],
        ["D", "D"],
    ]


def test_induction_finds_the_states_and_repeats():
    model = HMM.induce(WORDS, 3, restarts=5)
    assert len(set(model.predict_single(["the", "dog", "see"]))) == 3
    assert objectives(model)[-1] >= sum(HMM.from_probabilities(*TABLES).log_likelihood(WORDS))
    assert model.to_bytes() == HMM.induce(WORDS, 3, restarts=5).to_bytes()


def test_dev_keeps_the_start_when_nothing_beats_it():
    model = HMM.from_dictionary(DICTIONARY)
    before = model.to_bytes()
    model.baum_welch(WORDS, dev=(WORDS, model.predict(WORDS)), patience=2)
    assert [point["dev"] == 1 for point in model.curve_] == [True, False, False]
    assert model.to_bytes() == before


@pytest.mark.parametrize("smoothing", ["interpolation", "backoff", "add-delta"])
def test_a_fitted_model_learns_a_new_word_from_its_contexts(corpus, smoothing):
    model, text = HMM(smoothing=smoothing).fit(*corpus), [["The", "zork", "walks", "."]] * 20
    start = sum(model.log_likelihood(text))
    model.baum_welch(text, weight=0.5)
    assert model.curve_[0]["log_likelihood"] == pytest.approx(start)
    assert "zork" in model.emissions_["NN"]
    assert model.score(*corpus) == 1
    assert HMM.from_bytes(model.to_bytes()).log_likelihood(text) == model.log_likelihood(text)


@pytest.mark.parametrize(
    ("fitted", "arguments", "message"),
    [
        (False, {"max_iterations": -1}, "whole number"),
        (False, {"prior": -1}, "prior = -1"),
        (False, {"method": "newton"}, "'em' or 'gradient'"),
        (False, {"weight": 1}, "Leave weight out"),
        (False, {"dev": WORDS}, "not a pair"),
        (False, {"dev": ([["a"]], [["?"]])}, "none of this model's labels"),
        (True, {"prior": 1}, "learns by EM"),
        (True, {"weight": 0}, "weight = 0"),
        (True, {"sentences": [[]]}, "no words"),
    ],
)
def test_bad_arguments_are_refused_and_the_model_is_kept(fitted, arguments, message):
    model = HMM().fit(WORDS, TAGS) if fitted else HMM.from_probabilities(*TABLES)
    before = model.to_bytes()
    with pytest.raises(SeqlabError, match=message):
        model.baum_welch(**{"sentences": WORDS} | arguments)
    assert model.to_bytes() == before
