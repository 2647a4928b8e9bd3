"""What every model promises, as a library class and inside a component."""

import copy
import pickle
from pathlib import Path

import pytest
import spacy
from sklearn.base import clone
from spacy.tokens import Doc, Span
from spacy.training import Example

import spacy_seqlab
from spacy_seqlab import SeqlabError
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.components.architectures import MODELS
from spacy_seqlab.formats import read_docs

SAMPLE = Path(__file__).parents[2] / "corpus"
# Tag accuracy and entity F1 on held-out text: a little under what each model scores.
FLOORS = {
    "MostFrequentTag": (0.595, 0.15),
    "Brill": (0.8, 0.45),
    "HMM": (0.835, 0.56),
    "WindowClassifier": (0.83, 0.57),
    "MEMM": (0.825, 0.61),
    "Perceptron": (0.815, 0.61),
    "StructuredSVM": (0.835, 0.63),
    "CRF": (0.815, 0.63),
    "CRFAutoencoder": (0.825, 0.63),
}
NEW = [["Ada", "moved", "to", "Zzyzx", "."], [], ["東京"]]


@pytest.fixture(scope="module")
def docs():
    return list(read_docs(SAMPLE / "train.conll", spacy.blank("en")))


@pytest.fixture(scope="module")
def lists(docs):
    sentences = [sentence for doc in docs for sentence in doc.sents]
    return [[t.text for t in s] for s in sentences], [[t.tag_ for t in s] for s in sentences]


@pytest.fixture(scope="module", params=MODELS)
def kind(request):
    return getattr(spacy_seqlab, request.param)


@pytest.fixture(scope="module")
def model(kind, lists):
    words, tags = lists
    return kind().fit(words[:150], tags[:150])


def pipeline(kind, factory, docs):
    nlp = spacy.blank("en")
    model = {"@architectures": f"spacy_seqlab.{kind.__name__}.v1"}
    nlp.add_pipe(factory, config={"model": model})
    nlp.initialize(lambda: examples(nlp, docs))
    return nlp


def examples(nlp, docs):
    return [Example(without_labels(doc, nlp.vocab), doc) for doc in docs]


@pytest.fixture(scope="module")
def ner(kind, docs):
    return pipeline(kind, "seqlab_ner", docs[:60])


def test_it_learns(model, lists):
    words, tags = lists
    assert model.score(words[:150], tags[:150]) > 0.9
    assert model.score(words[150:], tags[150:]) > FLOORS[type(model).__name__][0]


def test_it_reads_the_context(kind):
    """Each label of "can" is as common as the other, so only the word before tells them apart."""
    words, tags = [["we", "can"], ["the", "can"]], [["P", "V"], ["D", "N"]]
    is_right = kind().fit(words * 10, tags * 10).predict(words) == tags
    assert is_right == (kind is not spacy_seqlab.MostFrequentTag)


def test_its_answers_agree_with_each_other(model):
    best = model.predict(NEW)
    assert list(map(len, best)) == list(map(len, NEW))
    assert [paths[0][0] for paths in model.predict_nbest(NEW, 2)] == best
    assert model.predict([]) == []
    for row in model.predict_marginals_single(NEW[0]):
        assert list(row) == model.classes_
        assert sum(row.values()) == pytest.approx(1)


def test_it_is_saved_copied_and_trained_again_unchanged(model, lists, tmp_path):
    model.to_disk(tmp_path / "model")
    again = clone(model).fit(lists[0][:150], lists[1][:150])
    loaded = type(model).from_disk(tmp_path / "model")
    for other in loaded, pickle.loads(pickle.dumps(model)), copy.deepcopy(model), again:
        assert other.predict(lists[0][150:200]) == model.predict(lists[0][150:200])
        assert other.to_bytes() == model.to_bytes()


def test_missing_labels_are_not_learned_as_a_label(kind):
    words = [["the", "cat", "sat"], ["the", "dog", "ran"]] * 5
    tags = [["D", None, "V"], ["D", "N", "V"], ["D", "N", None], [None, "N", "V"]] * 2
    model = kind().fit(words[:8], tags)
    assert sorted(model.classes_) == ["D", "N", "V"]
    assert model.predict(words[:2]) == [["D", "N", "V"]] * 2


def test_misuse_is_explained(kind):
    with pytest.raises(SeqlabError, match="not trained"):
        kind().predict(NEW)
    with pytest.raises(SeqlabError, match="2 tokens and 1 labels"):
        kind().fit([["a", "b"]], [["X"]])
    with pytest.raises(SeqlabError, match="no labels"):
        kind().fit([["a"]], [[None]])


def test_it_tags_in_a_pipeline_and_goes_on_learning(kind, docs, tmp_path):
    nlp = pipeline(kind, "seqlab_tagger", docs[:40])
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    accuracy = nlp.evaluate(examples(nlp, docs[40:60]))["tag_acc"]
    assert loaded.evaluate(examples(loaded, docs[40:60]))["tag_acc"] == accuracy
    assert accuracy > FLOORS[kind.__name__][0]

    more = [Doc(loaded.vocab, ["Zzyzx", "!" * n], tags=["NEW", "."]) for n in range(1, 21)]
    loaded.update(examples(loaded, more))
    assert loaded("Zzyzx !")[0].tag_ == "NEW"
    assert loaded.evaluate(examples(loaded, docs[40:60]))["tag_acc"] > accuracy - 0.1


def test_its_entities_are_legal_and_saved(kind, ner, docs, tmp_path):
    ner.to_disk(tmp_path)
    for nlp in ner, spacy.load(tmp_path):
        assert nlp.evaluate(examples(nlp, docs[60:]))["ents_f"] > FLOORS[kind.__name__][1]
        assert nlp.evaluate(examples(nlp, docs[:60]))["ents_f"] > 0.7
        for doc in nlp.pipe(without_labels(doc, nlp.vocab) for doc in docs[60:]):
            for token in (token for token in doc if token.ent_iob_ == "I"):
                assert not token.is_sent_start
                assert token.nbor(-1).ent_type == token.ent_type


@pytest.mark.parametrize("label", ["LOC", "OTHER"])
def test_it_keeps_entities_that_are_set(ner, label):
    doc = ner.make_doc("She said that Maria moved.")
    doc.set_ents([Span(doc, 1, 3, label)], default="missing")
    assert (1, 3, label) in [(ent.start, ent.end, ent.label_) for ent in ner(doc).ents]
