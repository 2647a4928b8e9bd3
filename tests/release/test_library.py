"""Library objects that a release saved or pickled open whole."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import spacy
from thinc.api import Ragged

import spacy_seqlab
from tests.release.answers import assert_same, of_explanation, of_model, read_json, unpickled

pytestmark = pytest.mark.usefixtures("among_fixtures")
CLASSES = [
    *["Brill", "CRF", "CRFAutoencoder", "HMM", "HMMClassifier", "MEMM", "MostFrequentTag"],
    *["NGramModel", "Perceptron", "StructuredSVM", "WindowClassifier"],
]


def opened(kind):
    """Each fixture of this class, in each way that it opens, with what the release said of it."""
    cls, cases = getattr(spacy_seqlab, kind), read_json("library/answers.json")
    names = [name for name in cases if name.startswith(f"{kind}-")]
    assert len(names) > 1
    for name in names:
        print(name)  # shown if the test fails
        yield unpickled(f"library/{name}.pickle"), cases[name]
        if cases[name]["form"]:
            yield cls.from_disk(f"library/{name}.model"), cases[name]


@pytest.mark.parametrize("kind", CLASSES)
def test_a_model_answers_as_it_did_and_can_be_saved_and_pickled(kind):
    cls = getattr(spacy_seqlab, kind)
    for model, case in opened(kind):
        assert type(model) is cls
        assert_same(of_model(model, case["X"]), case["answers"])
        again = pickle.loads(pickle.dumps(model))
        again = cls.from_bytes(again.to_bytes()) if case["form"] else again
        assert_same(of_model(again, case["X"]), case["answers"])


@pytest.mark.parametrize("kind", CLASSES)
def test_a_model_fits_again_as_a_new_one_does(kind):
    data = read_json("library/training.json")
    for model, case in opened(kind):
        X, y = data["dicts" if case["form"] == "dicts" else "words"][:3], data["y"][:3]
        if case["answers"]["settings"].get("warm_start"):
            start = model.fit(data["dicts"], data["y"]).curve_[0]
            assert_same(start["objective"], case["answers"]["curve_"][-1]["objective"])
            continue
        arguments = {"NGramModel": [X], "HMMClassifier": [X, ["a", "b", "a"]]}.get(kind, [X, y])
        if case["answers"]["settings"].get("n_states") and kind == "CRFAutoencoder":
            arguments = [X]
        new = type(model)(**case["answers"]["settings"])
        assert model.fit(*arguments).to_bytes() == new.fit(*arguments).to_bytes()


def test_an_hmm_goes_on_with_baum_welch():
    for hmm, case in opened("HMM"):
        if case["form"]:
            hmm.baum_welch(case["X"], max_iterations=1)
            assert hmm.classes_ == case["answers"]["classes_"]
            assert sum(hmm.log_likelihood(case["X"])) > sum(case["answers"]["log_likelihood"])
            assert len(hmm.sample(2, seed=0, max_length=5)[0]) == 2


def test_crf_opens_its_model_filename():
    case = read_json("library/answers.json")["CRF-dicts"]
    crf = spacy_seqlab.CRF(model_filename="library/CRF-dicts.model")
    assert_same(crf.predict_marginals(case["X"]), case["answers"]["predict_marginals"])


def test_explanations():
    results = pickle.loads(pickle.dumps(unpickled("other/explanations.pickle")))
    assert_same([result.to_json() for result in results], read_json("other/explanations.json"))
    assert all(map(of_explanation, results))


def test_errors():
    (untrained, first), (other, second) = unpickled("other/errors.pickle")
    assert (str(untrained), str(other)) == (first, second)
    assert isinstance(untrained, spacy_seqlab.SeqlabError)
    assert isinstance(untrained, AttributeError)
    assert type(other) is spacy_seqlab.SeqlabError


def test_the_crf_layer():
    new = spacy.registry.layers.get("spacy_seqlab.CRFLayer.v1")()
    saved = new.from_bytes(Path("other/layer.bytes").read_bytes())
    for layer in saved, unpickled("other/layer.pickle"):
        # Only the move from label 0 to label 1 has a weight.
        assert list(layer.predict(Ragged(np.zeros((2, 2), "f"), np.array([2]))).best()) == [0, 1]


def test_the_corpus_reader():
    examples = list(unpickled("other/reader.pickle")(spacy.blank("xx")))
    assert len(examples) == 2
    assert all(eg.predicted.has_annotation("TAG") and not eg.predicted.ents for eg in examples)
