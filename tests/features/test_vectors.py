import pickle

import numpy as np
import pytest
import spacy
from spacy.training import Example
from spacy.vectors import Vectors

from spacy_seqlab import SeqlabError

SEEN = {"cat": "N", "dog": "N", "hen": "N", "red": "J", "tan": "J", "dun": "J"}
UNSEEN = {"yak": "N", "blue": "J", "Yak": "N", "Blue": "J"}
VECTORS = {"vectors": {"@misc": "spacy_seqlab.Vectors.v1", "sizes": [2, 50]}}


def table(nlp, seed=0, width=8):
    tags = SEEN | {"yak": "N", "blue": "J"}
    data = np.random.default_rng(seed).normal(0, 0.1, (len(tags), width)).astype("f")
    data[:, 0] += [1 if tag == "N" else -1 for tag in tags.values()]
    return Vectors(strings=nlp.vocab.strings, data=data, keys=list(tags))


def floret(nlp):
    data = np.random.default_rng(0).normal(size=(5000, 64)).astype("f")
    return Vectors(strings=nlp.vocab.strings, data=data, mode="floret", minn=3, maxn=4)


def trained(vectors=table, features=VECTORS, tags=SEEN):
    nlp = spacy.blank("en")
    if vectors:
        nlp.vocab.vectors = vectors(nlp)
    nlp.add_pipe("crf_tagger", config={"features": features})
    examples = [Example.from_dict(nlp.make_doc(word), {"tags": [tags[word]]}) for word in tags]
    nlp.initialize(lambda: examples)
    return nlp


def labelled(nlp, words=UNSEEN):
    return {word: nlp(word)[0].tag_ for word in words}


def test_vectors_label_unseen_words():
    assert labelled(trained()) == UNSEEN != labelled(trained(features={}))


def test_floret_vectors_label_unseen_words():
    seen, unseen = {"aquickz": "J", "ahorsez": "N"}, {"bquicky": "J", "bhorsey": "N"}
    assert labelled(trained(floret, tags=seen), unseen) == unseen
    assert labelled(trained(floret, {}, seen), unseen) != unseen


def test_training_is_repeatable():
    first, second = (trained().get_pipe("crf_tagger").to_bytes() for _ in range(2))
    assert first == second


def test_save_load_and_pickle(tmp_path):
    nlp = trained()
    labelled(nlp)
    nlp.to_disk(tmp_path)
    assert labelled(spacy.load(tmp_path)) == UNSEEN
    assert labelled(pickle.loads(pickle.dumps(nlp))) == UNSEEN


def test_vectors_may_arrive_after_the_model():
    nlp = spacy.blank("en")
    pipe = nlp.add_pipe("crf_tagger", config={"features": VECTORS})
    pipe.from_bytes(trained().get_pipe("crf_tagger").to_bytes())
    with pytest.raises(SeqlabError, match="this pipeline has none"):
        nlp("cat")
    nlp.vocab.vectors = table(nlp)
    assert labelled(nlp) == UNSEEN


@pytest.mark.parametrize("change", [{"seed": 1}, {"width": 4}])
def test_other_vectors_are_refused(change):
    nlp = trained()
    nlp("cat")
    nlp.vocab.vectors = table(nlp, **change)
    with pytest.raises(SeqlabError, match="different ones"):
        nlp("cat")


def test_training_needs_vectors():
    with pytest.raises(SeqlabError, match="the pipeline has none"):
        trained(vectors=None)
    with pytest.raises(SeqlabError, match="no word of the training text has a vector"):
        trained(tags={"gato": "N", "rojo": "J"})
