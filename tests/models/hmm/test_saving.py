import copy
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_seqlab import HMM, SeqlabError
from spacy_seqlab.storage import pack

TEXT = [["Anna", "walks", "the", "dogs", "loudly", "."], ["The", "cat"]]
ARRAYS = [
    *(("counts", name) for name in ("word_state_labels", "words", "states", "emitted")),
    *(("counts", name) for name in ("ngrams", "ngram_counts")),
    *(("guesser", name) for name in ("clues", "weights")),
]


def damaged(model, part, name, damage):
    """A file with a valid checksum, so that only the model's own checks can refuse it."""
    saved = copy.deepcopy(model.to_state())
    holder = saved["learned"][part] if part else saved["learned"]
    holder[name] = damage(holder[name])
    return pack(saved)


def test_a_copy_answers_exactly_as_the_original(hmm, tmp_path):
    hmm.to_disk(tmp_path / "model")
    for other in HMM.from_disk(tmp_path / "model"), pickle.loads(pickle.dumps(hmm)):
        assert other.predict_marginals(TEXT) == hmm.predict_marginals(TEXT)
        assert other.log_likelihood(TEXT) == hmm.log_likelihood(TEXT)
        assert other.to_bytes() == hmm.to_bytes()


def test_training_repeats_byte_for_byte(hmm, corpus, monkeypatch):
    monkeypatch.setenv("SEQLAB_THREADS", "1")
    assert HMM().fit([["other"]], [["data"]]).fit(*corpus).to_bytes() == hmm.to_bytes()


@pytest.mark.parametrize(("part", "name"), ARRAYS)
@pytest.mark.parametrize(
    "damage",
    [
        lambda array: array[..., :-1],
        lambda array: array[None],
        lambda array: array.astype(np.float16),
        lambda array: None,
    ],
    ids=["short", "nested", "retyped", "missing"],
)
@pytest.mark.filterwarnings("ignore:overflow encountered in cast")
def test_a_misshapen_array_is_refused(hmm, part, name, damage):
    with pytest.raises(SeqlabError, match="damaged"):
        HMM.from_bytes(damaged(hmm, part, name, damage))


@pytest.mark.parametrize(("part", "name"), [array for array in ARRAYS if array[0] == "counts"])
@pytest.mark.parametrize("value", [-2, 2**31 - 1])
def test_a_value_out_of_range_is_refused(hmm, part, name, value):
    def damage(array):
        array.flat[0] = np.inf if value > 0 and array.dtype == float else value
        return array

    with pytest.raises(SeqlabError, match="out of range"):
        HMM.from_bytes(damaged(hmm, part, name, damage))


@pytest.mark.parametrize(
    ("part", "name", "damage"),
    [
        ("counts", "vocabulary", lambda words: words[:-1]),
        ("counts", "vocabulary", lambda words: [*words, "uncounted"]),
        ("counts", "vocabulary", lambda words: words[:1] * len(words)),
        ("guesser", "clues", np.zeros_like),
        (None, "legal", lambda _: np.ones((2, 2), bool)),
        (None, "legal", lambda _: np.zeros((10, 10), bool)),
        (None, "legal", lambda _: np.eye(10, dtype=bool)),
    ],
)
def test_parts_that_disagree_are_refused(hmm, part, name, damage):
    with pytest.raises(SeqlabError, match="damaged"):
        HMM.from_bytes(damaged(hmm, part, name, damage))


@settings(max_examples=200)
@given(st.sampled_from(ARRAYS), st.integers(0, 10**4), st.integers(-1, 30))
def test_a_changed_number_is_refused_or_leaves_a_sound_model(hmm, array, position, value):
    def damage(values):
        values.flat[position % values.size] = np.int64(value).astype(values.dtype)
        return values

    try:
        model = HMM.from_bytes(damaged(hmm, *array, damage))
    except SeqlabError:
        return
    automaton = model.parameters_.automaton
    assert 0 <= automaton.successor.min() <= automaton.successor.max() < len(automaton.probability)
    assert automaton.memory.max() < len(automaton.successor)
    assert automaton.previous.max() < len(automaton.share)
    assert np.isfinite(model.log_likelihood(TEXT)).all()
