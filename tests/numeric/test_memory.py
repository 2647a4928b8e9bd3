"""Work that cannot fit is refused with a cure, and work that fits is not."""

import math
import tracemalloc

import numpy as np
import pytest

from spacy_seqlab import (
    CRF,
    HMM,
    MEMM,
    Brill,
    CRFAutoencoder,
    MostFrequentTag,
    NGramModel,
    Perceptron,
    SeqlabError,
    StructuredSVM,
    WindowClassifier,
)
from spacy_seqlab.formats import Options, read_corpus
from spacy_seqlab.numeric import memory

X = [[f"w{(7 * i + j * j) % 150}" for j in range(10)] for i in range(30)]
Y = [[f"T{(i + 3 * j) % 32}" for j in range(10)] for i in range(30)]
LINEAR = [
    CRF(max_iterations=8),
    CRF(max_iterations=8, all_possible_states=True),
    *(CRF(name, max_iterations=1, calibration_max_trials=1) for name in ("l2sgd", "ap", "arow")),
    *(kind(max_iterations=2) for kind in (MEMM, WindowClassifier, Perceptron, StructuredSVM)),
    CRFAutoencoder(max_iterations=2),
]
REFUSAL = r"needs at least [\d.]+ GB more memory, .* or give it more memory"


@pytest.fixture
def limit(monkeypatch):
    """Sets the most that may be asked for at once, and starts to measure what is taken."""

    def set_limit(n_bytes):
        tracemalloc.stop()
        tracemalloc.start()
        monkeypatch.setattr(memory, "_NOT_WORTH_ASKING", 0)
        monkeypatch.setattr(memory, "room", lambda: n_bytes)

    yield set_limit
    tracemalloc.stop()


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, math.inf),
        ({"meminfo": "MemTotal:  8 kB\nSwapTotal:  2 kB", "self/status": "RssAnon:\t1 kB"}, 9216),
        ({"self/limits": "Max data size  unlimited  unlimited\nMax address space  700  900"}, 700),
        ({"self/cgroup": "0::/a/b", "a/b/memory.max": "max\n", "a/memory.max": "500\n"}, 500),
        ({"self/cgroup": "4:memory:/host\n0::/", "memory/memory.limit_in_bytes": "300\n"}, 300),
    ],
)
def test_room_is_the_tightest_limit(tmp_path, monkeypatch, files, expected):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(memory, "_PROC", tmp_path)
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    assert memory.room() == expected


@pytest.mark.parametrize("model", LINEAR, ids=repr)
def test_linear_training_asks_for_most_of_what_it_takes_and_no_more(model, limit):
    model.fit(X[:2], Y[:2])
    limit(math.inf)
    expected = model.fit(X, Y).to_bytes()
    peak = tracemalloc.get_traced_memory()[1]
    limit(peak)
    assert model.fit(X, Y).to_bytes() == expected
    limit(peak // 4)
    with pytest.raises(SeqlabError, match=f"32 labels .* 300 tokens {REFUSAL}"):
        model.fit(X, Y)


@pytest.mark.parametrize(
    "train",
    [
        lambda: HMM().fit(X, Y),
        lambda: HMM.induce(X, 8),
        lambda: HMM.induce(X, 8, method="gradient"),
        lambda: Brill().fit(X, Y),
    ],
)
def test_other_training_is_refused_too(train, limit):
    limit(1000)
    with pytest.raises(SeqlabError, match=REFUSAL):
        train()


@pytest.mark.parametrize("model", [CRF(), HMM(), MostFrequentTag(), NGramModel()], ids=repr)
def test_an_unforeseen_shortage_gets_a_cure(model, monkeypatch):
    monkeypatch.setattr(np, "bincount", lambda *_, **__: np.empty(2**62, bool))
    with pytest.raises(SeqlabError, match="needs more memory than this process has"):
        model.fit(X, Y)


@pytest.mark.parametrize("model", [CRF(max_iterations=1), HMM(), MostFrequentTag()], ids=repr)
def test_too_long_a_text_is_refused(model, limit):
    model.fit(X, Y)
    limit(1000)
    with pytest.raises(SeqlabError, match=f"Labelling this text {REFUSAL}"):
        model.predict_marginals(X)


@pytest.mark.parametrize(
    ("kind", "line"), [("conll", "a N"), ("csv", "a,N"), ("inline", "a/N"), ("conllu", "1\ta")]
)
def test_a_corpus_is_refused_for_its_rows_though_its_text_fits(tmp_path, limit, kind, line):
    (path := tmp_path / "corpus").write_text(f"{line}\n" * 1000)
    limit(100_000)
    with pytest.raises(SeqlabError, match=f"corpus: reading this {REFUSAL}"):
        read_corpus(path, Options(format=kind))
