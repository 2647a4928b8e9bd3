"""A trained pipeline copied, shared, moved, damaged and run for long."""

import copy
import multiprocessing
import pickle
import random
import shutil
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.storage import pack, unpacked

TEXTS = ["Ada Okafor moved to Lisbon.", "The zorbs sang in Oslo. Nobody came.", ""] * 4


@pytest.fixture(scope="module")
def saved(train, train_examples, tmp_path_factory):
    """All three components, with tags and a gazetteer whose file is gone, in a moved folder."""
    folder = tmp_path_factory.mktemp("lasting")
    (places := folder / "places.txt").write_text("Lisbon\nOslo\nLondon\nParis\n")
    names, settings = ["crf_tagger", "hmm_tagger", "crf_ner"], {"gazetteers": {"p": str(places)}}
    nlp = train(train_examples[:10], *names, use_tags=True, initialize=settings)
    nlp.to_disk(folder / "first")
    places.unlink()
    return nlp, shutil.move(folder / "first", folder / "moved")


@pytest.fixture(scope="module")
def labels(annotations):
    return lambda nlp, **options: [annotations(doc) for doc in nlp.pipe(TEXTS, **options)]


def all_bytes(nlp):
    return [component.to_bytes() for _, component in nlp.pipeline]


def test_a_moved_pipeline_needs_no_gazetteer_file(saved, labels):
    loaded = spacy.load(saved[1])
    assert labels(loaded) == labels(saved[0])
    assert all_bytes(loaded) == all_bytes(saved[0])


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_copies_with_updates_pending(saved, labels, dev_examples, clone):
    nlp = spacy.load(saved[1])
    nlp.update(dev_examples[:1])
    twin, component = clone(nlp), clone(nlp.get_pipe("crf_ner"))
    assert labels(twin) == labels(nlp)
    assert all_bytes(twin) == all_bytes(nlp) != all_bytes(saved[0])
    assert component.to_bytes() == all_bytes(nlp)[-1]


@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_two_processes(saved, labels, method, monkeypatch):
    monkeypatch.setattr("spacy.language.mp", multiprocessing.get_context(method))
    assert labels(saved[0], n_process=2, batch_size=3) == labels(saved[0])


def test_threads(saved, labels, dev_examples):
    shared, alone = spacy.load(saved[1]), spacy.load(saved[1])
    for nlp in (shared, alone):
        nlp.update(dev_examples[:1])
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(labels, [shared] * 12)) == [labels(alone)] * 12


@pytest.mark.parametrize("action", ["use", "load", "train"])
def test_labels_survive_a_memory_zone(nlp, factory, train_examples, labels, action):
    new, data = spacy.blank("en"), nlp.get_pipe(factory).to_bytes()
    component = new.add_pipe(factory)
    if action == "use":
        component.from_bytes(data)
    with new.memory_zone():
        if action == "load":
            component.from_bytes(data)
        elif action == "train":
            component.initialize(lambda: train_examples, nlp=new)
        assert labels(new) == labels(nlp)
    assert labels(new) == labels(nlp)


def test_new_words_leave_nothing_behind(saved):
    nlp, held = spacy.load(saved[1]), []
    tracemalloc.start()
    try:
        for batch in range(4):
            with nlp.memory_zone():
                nlp(Doc(nlp.vocab, [f"w{batch}x{number}" for number in range(1500)]))
            ours = [tracemalloc.Filter(True, "*/spacy_seqlab/*")]
            held.append(sum(t.size for t in tracemalloc.take_snapshot().filter_traces(ours).traces))
    finally:
        tracemalloc.stop()
    assert held[-1] - held[1] < 20_000


def test_a_very_long_sentence(nlp, annotations):
    words = ["Ada", "Okafor", "moved", "to", "Lisbon", "and"]
    short, long = (annotations(nlp(Doc(nlp.vocab, words * n))) for n in (5, 10_000))
    assert long[-12:] == short[-12:]


def test_an_interrupted_save_spoils_nothing(saved, dev_examples, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    folder = shutil.copytree(saved[1], tmp_path / "model")
    nlp = spacy.load(folder)
    nlp.update(dev_examples[:1])
    monkeypatch.setattr("os.fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        nlp.to_disk(folder)
    assert all_bytes(spacy.load(folder)) == all_bytes(saved[0])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "cut short"),
        (lambda data: data[:-1], "cut short"),
        (lambda data: data[:99] + bytes([data[99] ^ 1]) + data[100:], "altered"),
        (lambda data: data[:6] + b"\x63" + data[7:], "Upgrade"),
    ],
)
def test_damaged_files(nlp, factory, tmp_path, damage, message):
    (tmp_path / "model").write_bytes(damage(nlp.get_pipe(factory).to_bytes()))
    with pytest.raises(SeqlabError, match=message):
        spacy.blank("en").add_pipe(factory).from_disk(tmp_path)


def places(node):
    """Each container and key in a saved state, but only the first items of a long list."""
    for key in list(node) if isinstance(node, dict) else range(min(len(node), 5)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def mutations(value, rng):
    if not isinstance(value, np.ndarray):
        yield from rng.sample([None, -1, 2**40, 0.5, "x", [], {}, [2**40], ["x"]], 3)
        return
    yield from (None, value[:0], value[1:], value[::-1], value[None], value.astype(np.float16))
    yield np.zeros_like(value)
    extremes = [np.nan, -np.inf, -1, 1e38] if value.dtype.kind == "f" else [-1, 1, 2**31 - 1]
    for extreme in extremes if value.size else []:
        changed = value.copy()
        changed.flat[rng.randrange(value.size)] = np.array(extreme).astype(value.dtype)
        yield changed


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_wrong_contents_under_a_valid_checksum(train, make_examples, factory):
    gold = {"tags": ["NNP", "NNP", "VBD", "IN", "NNP", "."], "entities": [(20, 26, "LOC")]}
    settings = {"gazetteers": {"city": ["Lisbon"]}} if factory == "crf_ner" else None
    names, config = (["hmm_tagger"], {"use_tags": True}) if settings else ([], {})
    nlp = train(make_examples((TEXTS[0], gold)) * 9, *names, factory, initialize=settings, **config)
    component, rng, faults = nlp.get_pipe(factory), random.Random(0), []
    with unpacked(component.to_bytes(), factory) as state:
        pass
    doc = nlp(TEXTS[0] + " " + TEXTS[1])
    for node, key in places(state):
        original = node[key]
        for node[key] in mutations(original, rng):
            try:
                component.from_bytes(pack(state))(doc.copy())
            except SeqlabError:
                pass
            except Exception as error:
                faults.append((key, repr(node[key])[:40], repr(error)[:100]))
        node[key] = original
    assert faults == []


def swapped(count):
    doc = Doc(spacy.blank("en").vocab, ["NN", "DT"] * (count // 2))
    return [Example.from_dict(doc, {"tags": [f"word{number}" for number in range(count)]})]


@pytest.mark.filterwarnings("error:.*swapped")
@pytest.mark.parametrize("name", ["hmm_tagger", "crf_tagger"])
@pytest.mark.parametrize(("count", "kind"), [(1200, UserWarning), (3000, SeqlabError)])
def test_swapped_columns_are_named_before_training(train, name, count, kind):
    with pytest.raises(kind, match="columns swapped"):
        train(swapped(count), name)
