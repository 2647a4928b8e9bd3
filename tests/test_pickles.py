"""A pickle names nothing below `spacy_seqlab`, so no move of a file can break it."""

import copy
import inspect
import pickle
import pickletools
import subprocess
import sys
from dataclasses import dataclass
from importlib.metadata import distribution

import numpy as np
import pytest
import spacy
import srsly
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.vectors import Vectors

import spacy_seqlab
from spacy_seqlab import CRF, WordExtractor
from spacy_seqlab.models.estimator import Estimator

WORDS, TAGS = ["Ada", "saw", "Rome", "."], ["NNP", "VBD", "NNP", "."]
TEXT = "Ada saw Rome . "
FACTORIES = [
    entry.name
    for entry in distribution("spacy-seqlab").entry_points
    if entry.group == "spacy_factories"
]
CLASSES = [
    value
    for value in (getattr(spacy_seqlab, name) for name in spacy_seqlab.__all__)
    if isinstance(value, type)
    and issubclass(value, Estimator)
    and value is not spacy_seqlab.SequenceModel
]
LSTM = {
    "@architectures": "spacy.Tok2Vec.v2",
    "embed": {
        "@architectures": "spacy.MultiHashEmbed.v2",
        "width": 8,
        "attrs": ["NORM"],
        "rows": [50],
        "include_static_vectors": False,
    },
    "encode": {"@architectures": "spacy_seqlab.LSTMEncoder.v1", "width": 8},
}
GRU = LSTM | {"encode": {"@architectures": "spacy_seqlab.GRUEncoder.v1", "width": 8}}
LISTENING = {"model": {"tok2vec": {"@architectures": "spacy.Tok2VecListener.v1", "width": 8}}}
CONFIGS = {
    "hmm_tagger": {"confidence": True},
    "crf_ner": {"use_tags": True, "scheme": "BILOU", "threshold": 0.1},
    "seqlab_tagger": {"model": {"@architectures": "spacy_seqlab.Brill.v1"}},
    "seqlab_ner": {"model": {"@architectures": "spacy_seqlab.MEMM.v1"}, "spans_key": "names"},
    "neural_tagger": {"model": {"tok2vec": LSTM}, "decoder": "softmax"},
    "neural_ner": {"model": {"tok2vec": GRU}, "loss": "margin"},
}


class Featured(CRF):
    def __init__(self, features, **settings):
        super().__init__(**settings)
        self.features = features


@dataclass
class Length(WordExtractor):
    most: int = 3

    def describe(self, word):
        return [f"length={min(len(word), self.most)}"]


@pytest.fixture(params=[pickle.dumps, srsly.pickle_dumps], ids=["pickle", "srsly"])
def repickled(request):
    def through_pickle(value):
        data = request.param(value)
        texts = {text for _, text, _ in pickletools.genops(data) if isinstance(text, str)}
        # Registered names, such as spacy_seqlab.CRF.v1, are public.
        assert not {t for t in texts if t.startswith("spacy_seqlab.") and not t.endswith(".v1")}
        return pickle.loads(data)

    return through_pickle


def examples(nlp, entity="LOC"):
    doc = Doc(nlp.vocab, WORDS, tags=TAGS, ents=["B-PER", "O", f"B-{entity}", "O"])
    for token in doc[1:]:
        token.is_sent_start = False
    doc.spans["names"] = doc.ents
    doc.spans["acts"] = [Span(doc, 0, 4, "statement")]
    doc.spans["predicates"], doc.spans["roles_1"] = [Span(doc, 1, 2, "V")], [Span(doc, 0, 1, "A0")]
    return [Example(nlp.make_doc(TEXT), doc)] * 3


def pipeline(configs):
    nlp = spacy.blank("en")
    for factory, config in configs.items():
        nlp.add_pipe(factory, config=config)
    nlp.initialize(lambda: examples(nlp))
    return nlp


def saved(nlp):
    return [component.to_bytes(exclude=["vocab"]) for _, component in nlp.components]


@pytest.mark.parametrize("kind", CLASSES)
def test_library_classes(kind, repickled):
    assert repickled(kind()).get_params() == kind().get_params()
    model = kind().fit([WORDS] * 2, ["a", "b"] if kind.__name__ == "HMMClassifier" else [TAGS] * 2)
    twin = repickled(model)
    assert type(twin) is kind
    assert twin.to_bytes() == model.to_bytes()
    assert model.__getstate__()["attributes"] == {}, "declare these in the class"
    assert f"class {kind.__name__}" in inspect.getsource(kind)


def test_a_subclass_and_a_users_attributes(repickled):
    model = Featured(str.lower, c2=0.25).fit([WORDS], [TAGS])
    model.note, model._cache = "mine", {1: 2}
    twin = repickled(model)
    assert (type(twin), twin.features, twin.c2) == (Featured, str.lower, 0.25)
    assert (twin.note, twin._cache) == ("mine", {1: 2})
    assert twin.predict([WORDS]) == model.predict([WORDS])


def test_extractors(repickled):
    spacy.blank("en")
    for name, make in spacy.registry.misc.get_all().items():
        if name.startswith("spacy_seqlab."):
            extractor = make(**{"parts": ["lower"]} if "Runs" in name else {}, window=[-2, 1])
            twin = repickled(extractor)
            assert (type(twin), repr(twin)) == (type(extractor), repr(extractor))
    assert repickled(Length(5)) == Length(5)


def test_extractors_keep_what_they_learned(repickled):
    nlp = spacy.blank("en")
    nlp.vocab.vectors = Vectors(strings=nlp.vocab.strings, data=np.eye(4, dtype="f"), keys=WORDS)
    features = {kind: {"@misc": f"spacy_seqlab.{kind}.v1"} for kind in ("Vectors", "Collocations")}
    ner = nlp.add_pipe("crf_ner", config={"features": features})
    ner.initialize(lambda: examples(nlp), nlp=nlp, gazetteers={"city": ["Rome"]})
    assert repickled(ner.model).predict_marginals([WORDS]) == ner.model.predict_marginals([WORDS])
    assert repickled(nlp)(TEXT).to_json() == nlp(TEXT).to_json()


@pytest.mark.parametrize("factory", FACTORIES)
def test_components_and_pipelines(factory, repickled):
    nlp = spacy.blank("en")
    for name in dict.fromkeys(["hmm_tagger", factory]):
        component = nlp.add_pipe(name, config=CONFIGS.get(name, {}))
    assert repickled(component).labels == ()
    nlp.initialize(lambda: examples(nlp))
    nlp.update(examples(nlp))
    component.note = "mine"
    alone, twin = repickled(component), repickled(nlp)
    assert (type(alone), alone.name, alone.note) == (type(component), factory, "mine")
    assert twin.get_pipe(factory).vocab is twin.vocab
    assert saved(twin) == saved(copy.deepcopy(nlp)) == saved(nlp)
    assert twin(TEXT).to_json() == nlp(TEXT).to_json()
    assert twin(TEXT).user_data == nlp(TEXT).user_data


def test_the_segmenter(repickled):
    tokenizer = {"@tokenizers": "spacy_seqlab.Segmenter.v1"}
    nlp = spacy.blank("zh", config={"nlp": {"tokenizer": tokenizer}})
    gold = Doc(nlp.vocab, ["北京", "很", "大"], [False] * 3)
    nlp.initialize(lambda: [Example(nlp.make_doc(gold.text), gold)] * 3)
    for twin in repickled(nlp), repickled(nlp.tokenizer):
        assert [token.text for token in twin(gold.text)] == ["北京", "很", "大"]


def test_a_copy_trains_on_its_own_tagger(repickled):
    twin = repickled(pipeline({"hmm_tagger": {}, "crf_ner": {"use_tags": True}}))
    doc = Doc(twin.vocab, ["Ben", "saw", "Acme"], ents=["B-PER", "O", "B-ORG"])
    twin.get_pipe("crf_ner").update([Example(twin.make_doc(doc.text), doc)])
    assert "ORG" in twin.get_pipe("crf_ner").labels


def test_a_copy_still_listens(repickled):
    nlp = pipeline({"tok2vec": {"model": LSTM}, "neural_ner": LISTENING})
    nlp.get_pipe("neural_ner").add_label("ORG")
    twin = repickled(nlp)
    assert twin.get_pipe("neural_ner").labels == ("LOC", "ORG", "PER")
    assert [twin.update(examples(twin)) for _ in range(2)][-1]["tok2vec"] > 0


def test_a_new_process_needs_no_import():
    nlp = pipeline({"hmm_tagger": {}, "crf_ner": {}, "neural_tagger": CONFIGS["neural_tagger"]})
    code = f"import pickle, sys; print(pickle.load(sys.stdin.buffer)[1]({TEXT!r}).ents)"
    data = pickle.dumps([nlp.get_pipe("crf_ner").model, nlp])
    assert subprocess.check_output([sys.executable, "-c", code], input=data) == b"(Ada, Rome)\n"


def test_a_setting_newer_than_the_pickle_takes_its_default():
    ner = pipeline({"crf_ner": {}}).get_pipe("crf_ner")
    rebuild, (factory, name, vocab, settings, data), _ = ner.__reduce_ex__(5)
    del settings["scheme"], settings["features"]
    assert rebuild(factory, name, vocab, settings, data).to_bytes() == data
