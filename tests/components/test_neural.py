"""neural_tagger and neural_ner, with each decoder."""

import math
import pickle

import numpy as np
import pytest
import spacy
from spacy.tokens import Span
from spacy.training import Example
from thinc.api import Adam, fix_random_seed

from spacy_seqlab.errors import NotTrainedError, SeqlabError
from spacy_seqlab.schemes import BILOU

FACTORIES = ["neural_tagger", "neural_ner"]
TEXT = "Ada Okafor visits New York"
TEXTS = ["", TEXT, " ", "Rome likes Ada", ""]
GOLD = [
    (TEXT, {"tags": list("NNVJN"), "entities": ["B-PER", "L-PER", "O", "B-LOC", "L-LOC"]}),
    ("Rome likes Ada", {"tags": list("NVN"), "entities": ["U-LOC", "O", "U-PER"]}),
]
NEW = ("Acme pays well", {"tags": list("NVR"), "entities": ["U-ORG", "O", "O"]})
TINY = {
    "@architectures": "spacy.Tok2Vec.v2",
    "embed": {
        "@architectures": "spacy.MultiHashEmbed.v2",
        "width": 16,
        "attrs": ["NORM", "SHAPE"],
        "rows": [200, 50],
        "include_static_vectors": False,
    },
    "encode": {"@architectures": "spacy_seqlab.LSTMEncoder.v1", "width": 16},
}
GRU = TINY | {"encode": {"@architectures": "spacy_seqlab.GRUEncoder.v1", "width": 16}}
LISTENER = {"@architectures": "spacy.Tok2VecListener.v1", "width": 16}


def examples(nlp, pairs=GOLD):
    return [Example.from_dict(nlp.make_doc(text), gold) for text, gold in pairs]


def blank(encoder=TINY, **config):
    fix_random_seed(0)
    nlp = spacy.blank("en")
    if encoder is LISTENER:
        nlp.add_pipe("tok2vec", config={"model": TINY})
    for factory in FACTORIES:
        nlp.add_pipe(factory, config={"model": {"tok2vec": encoder}, "confidence": True, **config})
    return nlp


def started(encoder=TINY, **config):
    nlp = blank(encoder, **config)
    nlp.initialize(lambda: examples(nlp))
    return nlp


def taught(nlp, pairs=GOLD, optimizer=None):
    optimizer = optimizer or Adam(0.03)
    for _ in range(30):
        nlp.update(examples(nlp, pairs), sgd=optimizer)
    return nlp


def knows(nlp, pairs=GOLD):
    scores = nlp.evaluate(examples(nlp, pairs))
    return scores["tag_acc"] == scores["ents_f"] == 1


def entities(doc):
    return [(ent.text, ent.label_) for ent in doc.ents]


def results(docs):
    sure = [[*(t._.tag_confidence for t in d), *(e._.ent_confidence for e in d.ents)] for d in docs]
    rounded = [[value and round(value, 3) for value in values] for values in sure]
    return [[t.tag_ for t in doc] for doc in docs], list(map(entities, docs)), rounded


def outputs(nlp, **options):
    return results(list(nlp.pipe(TEXTS, **options)))


@pytest.fixture(scope="module", params=["crf", "softmax"])
def decoder(request):
    return request.param


@pytest.fixture(scope="module", params=[TINY, LISTENER], ids=["own encoder", "listener"])
def encoder(request):
    return request.param


@pytest.fixture(scope="module")
def neural(encoder, decoder):
    return taught(started(encoder, decoder=decoder))


def test_the_defaults_learn():
    nlp = spacy.blank("en")
    tagger, ner = map(nlp.add_pipe, FACTORIES)
    assert knows(taught(nlp, optimizer=nlp.initialize(lambda: examples(nlp))))
    assert (tagger.labels, ner.labels) == (("J", "N", "V"), ("LOC", "PER"))


def test_only_the_crf_learns_transitions(neural, decoder):
    assert knows(neural)
    for name in FACTORIES:
        transitions = neural.get_pipe(name).model.layers[-1].get_param("transitions")
        assert transitions.any() == (decoder == "crf")


def test_training_also_competes_with_illegal_labellings(decoder):
    nlp = started(decoder=decoder)
    n_labels = len(nlp.get_pipe("neural_ner").cfg["labels"])
    loss = nlp.update(examples(nlp), sgd=False)["neural_ner"]
    assert loss == pytest.approx(8 * math.log(n_labels), abs=1e-3)


def test_labels_are_legal_whatever_the_scores(decoder):
    nlp = started(decoder=decoder)
    ner, random = nlp.get_pipe("neural_ner"), np.random.default_rng(0)
    names, weights = ner.cfg["labels"], ner.model.layers[1].get_param("W")
    legal = BILOU.legal_transitions(names)
    for _ in range(20):
        weights[:] = 10 * random.normal(size=weights.shape)
        path = [-1, *ner.predict([nlp.make_doc(TEXT)])[1].best_labels(), -1]
        assert legal[path[:-1], path[1:]].all()


def test_confidence_is_the_sum_over_the_labellings_that_agree(neural):
    doc = neural("York likes Okafor")
    tagged, named = (neural.get_pipe(name).nbest(doc, 200) for name in FACTORIES)
    assert doc.ents
    for token in doc:
        agreeing = [math.exp(score) for copy, score in tagged if copy[token.i].tag == token.tag]
        assert token._.tag_confidence == pytest.approx(sum(agreeing), abs=1e-4)
    for ent in doc.ents:
        agreeing = [math.exp(s) for copy, s in named if (ent.text, ent.label_) in entities(copy)]
        assert ent._.ent_confidence == pytest.approx(sum(agreeing), abs=1e-4)


@pytest.mark.parametrize("loss", ["likelihood", "margin"])
def test_calibration_is_saved_and_training_resets_it(encoder, loss):
    nlp = taught(started(encoder, loss=loss))
    before = outputs(nlp)
    wrong = [(TEXT, {"tags": list("NVVVV"), "entities": ["B-PER", "L-PER", "O", "O", "O"]})]
    for name in FACTORIES:
        nlp.get_pipe(name).calibrate(examples(nlp, wrong * 20))
    assert nlp(TEXT).ents[-1]._.ent_confidence < 0.8 < before[2][1][-1]
    assert outputs(blank(encoder).from_bytes(nlp.to_bytes())) == outputs(nlp)
    nlp.update(examples(nlp), sgd=False)
    assert outputs(nlp) == before


@pytest.mark.parametrize("label", ["LOC", "NEVER_SEEN"])
def test_preset_entities_are_kept(neural, label):
    doc = neural.make_doc(TEXT)
    doc.set_ents([Span(doc, 1, 3, label)], default="unmodified")
    assert {("Okafor visits", label), ("New York", "LOC")} <= set(entities(neural(doc)))


def test_whitespace_and_empty_docs(neural):
    assert results(list(map(neural, TEXTS))) == outputs(neural)
    doc = neural("\nAda Okafor visits New  York\n")
    assert entities(doc) == [("Ada Okafor", "PER"), ("New  York", "LOC")]
    assert [token.tag_ for token in doc if token.is_space] == ["_SP"] * 3


@pytest.mark.parametrize("loss", ["likelihood", "margin"])
def test_training_takes_whitespace_empty_docs_and_missing_labels(encoder, decoder, loss):
    nlp = started(encoder, decoder=decoder, loss=loss)
    for batch in [], [("", {})], [(" ", {})], [(TEXT, {})]:
        losses = nlp.update(examples(nlp, batch))
        assert [losses.get(name, 0) for name in FACTORIES] == pytest.approx([0, 0], abs=1e-4)
    partly = "Rome  likes Ada", {"tags": ["N", "", "", "N"], "entities": ["U-LOC", "O", None, None]}
    assert knows(taught(nlp, [("", {}), partly, *GOLD, (" ", {}), ("", {})]))


def test_copies_agree(neural, encoder, decoder, tmp_path):
    neural.to_disk(tmp_path)
    from_bytes = blank(encoder, decoder=decoder).from_bytes(neural.to_bytes())
    loaded = spacy.load(tmp_path)
    # spaCy cannot pickle a listener that has just been trained.
    pickled = pickle.dumps(loaded if encoder is LISTENER else neural)
    for copy in loaded, from_bytes, pickle.loads(pickled):
        assert outputs(copy) == outputs(neural)


def test_copies_of_a_gru_keep_the_margin_loss(decoder, tmp_path):
    nlp = started(GRU, decoder=decoder, loss="margin")
    # With all scores at zero, the worst rival is wrong at each of the eight tokens.
    assert nlp.update(examples(nlp), sgd=False) == dict.fromkeys(FACTORIES, 8)
    assert knows(taught(nlp))
    nlp.to_disk(tmp_path)
    for copy in spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp)):
        assert outputs(copy) == outputs(nlp)
        # A likelihood is never quite 1.
        assert copy.update(examples(copy), sgd=False) == dict.fromkeys(FACTORIES, 0)


def test_two_processes(neural):
    assert outputs(neural, n_process=2, batch_size=2) == outputs(neural)


def test_a_bare_initialize_then_new_labels(encoder, decoder):
    nlp, optimizer = blank(encoder, decoder=decoder), Adam(0.03)
    nlp.initialize()
    with pytest.raises(NotTrainedError, match="neural_tagger is not trained"):
        nlp(TEXT)
    assert knows(taught(nlp, GOLD, optimizer))
    nlp.update(examples(nlp, [NEW]), sgd=False)
    assert nlp.get_pipe("neural_ner").labels == ("LOC", "ORG", "PER")
    assert knows(nlp)
    assert knows(taught(nlp, [*GOLD, NEW], optimizer), [*GOLD, NEW])


def test_a_sourced_component_works_and_learns_more(neural, encoder, tmp_path):
    neural.to_disk(tmp_path)
    source, nlp = spacy.load(tmp_path), spacy.blank("en")
    for name in FACTORIES:
        if encoder is LISTENER:
            source.replace_listeners("tok2vec", name, ["model.tok2vec"])
        nlp.add_pipe(name, source=source)
    assert outputs(nlp) == outputs(neural)
    assert knows(taught(nlp, [*GOLD, NEW]), [*GOLD, NEW])


def test_output_scale_speeds_up_the_output_layer():
    def scores_after_a_step(scale):
        nlp = started(model={"tok2vec": TINY, "output_scale": scale})
        nlp.update(examples(nlp), sgd=Adam(0.001, L2=0))
        tagger = nlp.get_pipe("neural_tagger")
        biases = tagger.model.layers[1].get_param("b")
        return tagger.predict([nlp.make_doc(TEXT)])[1].scores[:, : len(biases)] - biases

    assert scores_after_a_step(10.0) == pytest.approx(10 * scores_after_a_step(1.0), abs=1e-3)


def test_a_span_group():
    nlp = spacy.blank("en")
    nlp.add_pipe("neural_ner", config={"model": {"tok2vec": TINY}, "spans_key": "names"})
    gold = [(TEXT, {"spans": {"names": [(0, 10, "PER")]}})]
    nlp.initialize(lambda: examples(nlp, gold))
    doc = taught(nlp, gold)(TEXT)
    assert ([span.text for span in doc.spans["names"]], doc.ents) == (["Ada Okafor"], ())


@pytest.mark.parametrize("name", FACTORIES)
def test_mistakes_are_explained(name):
    nlp = spacy.blank("en")
    with pytest.raises(SeqlabError, match="decoder is 'viterbi'"):
        nlp.add_pipe(name, config={"decoder": "viterbi"})
    with pytest.raises(SeqlabError, match="loss is 'hinge'"):
        nlp.add_pipe(name, config={"loss": "hinge"})
    with pytest.raises(SeqlabError, match="with the encoder as its tok2vec"):
        nlp.add_pipe(name, config={"model": TINY})
    nlp.add_pipe(name)
    with pytest.raises(NotTrainedError, match=f"{name} is not trained"):
        nlp.update(examples(nlp))
    with pytest.raises(SeqlabError, match=f"{name}: the training data has no labels"):
        nlp.initialize(lambda: examples(nlp, [(TEXT, {})]))


def test_loading_goes_back_to_fewer_labels():
    nlp = taught(started())
    saved, before = nlp.to_bytes(), outputs(nlp)
    assert outputs(taught(nlp, [NEW]).from_bytes(saved)) == before


def test_a_model_of_another_kind_is_refused_and_changes_nothing():
    nlp = taught(started())
    tagger, ner = map(nlp.get_pipe, FACTORIES)
    with pytest.raises(SeqlabError, match=r"the saved model labels token\.tag_"):
        ner.from_bytes(tagger.to_bytes())
    assert knows(nlp)
