import pickle

import numpy as np
import pytest
import spacy
from spacy.training import Example

import spacy_seqlab
from spacy_seqlab import SeqlabError

SEEN = {"cat": "N", "dog": "N", "hen": "N", "red": "J", "tan": "J", "dun": "J"}
UNSEEN = {"yak": "N", "blue": "J", "Yak": "N", "BLUE": "J"}


@pytest.fixture
def vectors(tmp_path):
    tags = SEEN | {"yak": "N", "blue": "J"}
    rows = np.random.default_rng(0).normal(0, 0.1, (len(tags), 8))
    rows[:, 0] += [1 if tag == "N" else -1 for tag in tags.values()]
    path = tmp_path / "vectors.txt"
    path.write_text(
        "".join(f"{w} {' '.join(map(str, r))}\n" for w, r in zip(tags, rows, strict=True))
    )
    return path


def examples(nlp, tags=SEEN):
    return [Example.from_dict(nlp.make_doc(word), {"tags": [tags[word]]}) for word in tags]


def untrained(source, model="CRF", features=None, **settings):
    nlp = spacy.blank("en")
    model = {"@architectures": f"spacy_seqlab.{model}.v1", **settings}
    config = {"model": model, "features": features or {}, "confidence": True}
    nlp.add_pipe("seqlab_tagger", "tagger", config=config)
    nlp.config["initialize"]["components"]["tagger"] = {"embeddings": source and str(source)}
    return nlp


def trained(*arguments, **settings):
    nlp = untrained(*arguments, **settings)
    nlp.initialize(lambda: examples(nlp))
    return nlp


def labelled(nlp, words=UNSEEN):
    return {word: nlp(word)[0].tag_ for word in words}


@pytest.mark.parametrize(
    "model", ["CRF", "SparseCRF", "MEMM", "WindowClassifier", "Perceptron", "StructuredSVM"]
)
def test_embeddings_label_unseen_words(vectors, model):
    assert labelled(trained(vectors, model)) == UNSEEN != labelled(trained(None, model))


def test_a_saved_pipeline_needs_no_source(vectors, tmp_path):
    nlp = trained(vectors, c1=0.05)
    nlp.to_disk(tmp_path / "model")
    vectors.unlink()
    for loaded in spacy.load(tmp_path / "model"), pickle.loads(pickle.dumps(nlp)):
        assert loaded("yak")[0]._.tag_confidence == nlp("yak")[0]._.tag_confidence
    assert pickle.loads(pickle.dumps(nlp.get_pipe("tagger").model)).predict([["yak"]]) == [["N"]]


def test_update_learns_with_them_before_and_after_saving(vectors, tmp_path):
    nlp = untrained(vectors)
    nlp.initialize()
    nlp.to_disk(tmp_path / "bare")
    vectors.unlink()
    nlp = spacy.load(tmp_path / "bare")
    nlp.update(examples(nlp))
    assert labelled(nlp) == UNSEEN
    nlp.to_disk(tmp_path / "trained")
    for more in {"the": "D"}, SEEN | {"the": "D"}:
        nlp = spacy.load(tmp_path / "trained")
        nlp.update(examples(nlp, more))
        assert labelled(nlp, [*UNSEEN, "the"]) == UNSEEN | {"the": "D"}


@pytest.mark.parametrize("model", ["CRF", "SparseCRF"])
def test_an_explanation_gives_the_embedding_one_share(vectors, model):
    nlp = trained(vectors, model)
    [token] = spacy_seqlab.explain(nlp, "yak").tokens
    assert token.reasons[0].name == "embedding"
    assert "embedding[" not in str(spacy_seqlab.explain(nlp))


def test_a_config_may_set_the_extractor(vectors):
    block = {"@misc": "spacy_seqlab.Embeddings.v1", "window": [0], "width": 2}
    names = trained(vectors, features={"mine": block}).get_pipe("tagger").model.attributes_
    assert {name for name in names if "embedding" in name} == {f"embedding[{n}]" for n in range(4)}


@pytest.mark.parametrize("model", ["CRF", "Perceptron", "StructuredSVM"])
def test_a_far_word_never_seen_gives_an_entity_its_type(vectors, model, tmp_path):
    def text(word):
        return f"Vigo , , , , {word}"

    nlp = spacy.blank("en")
    nlp.add_pipe("seqlab_ner", config={"model": {"@architectures": f"spacy_seqlab.{model}.v1"}})
    nlp.config["initialize"]["components"]["seqlab_ner"] = {"embeddings": str(vectors)}
    gold = [(nlp.make_doc(text(word)), {"entities": [(0, 4, SEEN[word])]}) for word in SEEN]
    nlp.initialize(lambda: [Example.from_dict(*pair) for pair in gold] * 3)
    nlp.to_disk(tmp_path / "model")
    nlp = spacy.load(tmp_path / "model")
    assert {word: nlp(text(word))[0].ent_type_ for word in UNSEEN} == UNSEEN
    assert "context:embedding" in str(spacy_seqlab.explain(nlp, text("yak"), top=30))


def test_a_tagger_has_no_context_unless_it_is_asked_for(vectors):
    block = {"@misc": "spacy_seqlab.Embeddings.v1", "context": 3}
    for features, has_context in ({}, False), ({"mine": block}, True):
        names = trained(vectors, features=features).get_pipe("tagger").model.attributes_
        assert ("context:embedding[0]" in names) == has_context


def test_a_model_that_cannot_use_them_says_so(vectors):
    with pytest.raises(SeqlabError, match="given embeddings, which HMM cannot use"):
        trained(vectors, "HMM")


def test_embeddings_of_another_language_are_refused(vectors):
    nlp = untrained(vectors)
    with pytest.raises(SeqlabError, match="no word of the training text has an embedding"):
        nlp.initialize(lambda: examples(nlp, {"кот": "N", "злой": "J"}))
