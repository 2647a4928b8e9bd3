"""Models that CRFsuite saved."""

import random
import struct
import tracemalloc

import numpy as np
import pycrfsuite
import pytest

from spacy_seqlab import CRF, HMM, SeqlabError, explain


def corpus(seed, count=30):
    draw = random.Random(seed)
    y = [draw.choices(["A", "Bé", "C", "D d"], k=draw.randint(1, 6)) for _ in range(count)]
    X = [
        [{"w": f"{label}{draw.randrange(4)}", "größe": draw.gauss(0, 1)} for label in labels]
        for labels in y
    ]
    return X, y


def saved(path, algorithm="lbfgs", **params):
    trainer = pycrfsuite.Trainer(algorithm, params, verbose=False)
    for tokens, labels in zip(*corpus(0), strict=True):
        trainer.append(tokens, labels)
    trainer.train(str(path))
    return path


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("crfsuite") / "old.crfsuite")


@pytest.mark.parametrize(
    "params", [{}, {"c1": 2.0}, {"c1": 1000.0}, {"algorithm": "ap"}, {"feature.possible_states": 1}]
)
def test_labels_and_marginals_are_crfsuites(tmp_path, params):
    path = saved(tmp_path / "old.crfsuite", **params)
    ours, theirs = CRF.from_disk(path), pycrfsuite.Tagger()
    theirs.open(str(path))
    assert ours.classes_ == theirs.labels()
    assert ours.state_features_ == pytest.approx(theirs.info().state_features, abs=1e-5)
    for tokens in [*corpus(1)[0], [{}, {"new": 1}]]:
        assert ours.predict_single(tokens) == theirs.tag(tokens)
        for place, row in enumerate(ours.predict_marginals_single(tokens)):
            assert row == pytest.approx({y: theirs.marginal(y, place) for y in row}, abs=1e-5)


def test_it_is_explained_saved_and_trained_further(file):
    model, (X, _) = CRF(model_filename=file), corpus(1)
    before = model.predict(X)
    assert explain(model, X[0]).tokens[0].reasons
    assert CRF.from_bytes(model.to_bytes()).predict(X) == before
    model.partial_fit([[{"w": "new"}]] * 5, [["E"]] * 5)
    assert model.predict([[{"w": "new"}], [{"w": "A1"}]]) == [["E"], ["A"]]


def test_another_model_names_the_class_that_opens_it(file):
    with pytest.raises(SeqlabError, match=r"old.crfsuite: .* CRFsuite model. .*CRF.from_disk"):
        HMM.from_disk(file)


def test_a_file_that_is_cut_short_is_refused(file):
    data = file.read_bytes()
    for size in [*range(60), *range(60, len(data), 37)]:
        honest = data[:4] + struct.pack("<I", size) + data[8:]
        for cut in data[:size], honest[:size]:
            with pytest.raises(SeqlabError, match="damaged"):
                CRF.from_bytes(cut)


@pytest.mark.parametrize("place", range(4, 48, 4))
def test_a_wrong_count_or_offset_in_the_header_is_refused(file, place):
    data = bytearray(file.read_bytes())
    (right,) = struct.unpack_from("<I", data, place)
    for wrong in {0, 1, right + 1, right + 4, 2**31, 2**32 - 1} - {right}:
        struct.pack_into("<I", data, place, wrong)
        with pytest.raises(SeqlabError, match="damaged"):
            CRF.from_bytes(bytes(data))


def test_a_fuzzed_file_is_refused_in_little_memory_or_gives_probabilities(file):
    data, draw, refused = file.read_bytes(), random.Random(0), 0
    # Most of so small a file is empty hash tables.
    places = [place for place in range(4, len(data) - 4) if any(data[place : place + 4])]
    tracemalloc.start()
    for _ in range(1500):
        changed = bytearray(data)
        for place in draw.sample(places, draw.randint(1, 2)):
            value = draw.choice([0, 1, 2**31, 2**32 - 1, draw.randrange(len(data))])
            struct.pack_into("<I", changed, place, value)
        try:
            model = CRF.from_bytes(bytes(changed))
        except SeqlabError:
            refused += 1
        else:
            assert np.isfinite(model.weights_.states).all()
            assert len(set(model.classes_)) == 4
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert 750 < refused < 1500
    assert peak < 100 * len(data) + 2**20
