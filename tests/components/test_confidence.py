import math
import pickle
from itertools import pairwise, product

import numpy as np
import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example

from spacy_seqlab import SeqlabError
from spacy_seqlab.annotations.batch import INSIDE
from spacy_seqlab.annotations.calibration import Calibration
from spacy_seqlab.annotations.span_labels import SpanLabels
from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.lattice.stretches import Stretches, stretch_probabilities
from spacy_seqlab.numeric.simd import pad_rows
from spacy_seqlab.schemes import BILOU, BIO

TEXT = "Maria Zzyzx  left Acme Corp for Lisbon. Brik met Tolo Vand."


def sure(nlp, **settings):
    """A copy of a trained pipeline, with confidence on."""
    copy = spacy.blank("en")
    (name,) = nlp.pipe_names
    copy.add_pipe(name, config={"confidence": True, **settings})
    return copy.from_bytes(nlp.to_bytes())


def confidences(doc):
    return [t._.tag_confidence for t in doc] + [ent._.ent_confidence for ent in doc.ents]


@given(st.integers(0, 10**6), st.sampled_from([BIO, BILOU]), st.integers(1, 4), st.booleans())
def test_entity_probabilities_equal_enumeration(seed, scheme, length, as_trellis):
    spelled = SpanLabels(scheme, ["A", "B"] if scheme is BIO else ["A"])
    names, random = spelled.labels, np.random.default_rng(seed)
    scores = 2 * random.normal(size=(length, len(names)))
    moves = np.where(scheme.legal_transitions(names), random.normal(size=(6, 6)), -np.inf)
    weights = {
        path: math.exp(
            scores[range(length), path].sum() + sum(moves[p] for p in pairwise([-1, *path, -1]))
        )
        for path in product(range(len(names)), repeat=length)
    }
    table = pad_rows(np.tile(scores, (2, 1)), -np.inf, np.float64)
    chain = Chain(table, Transitions(moves, np.float64), np.array([0, length, length, 2 * length]))
    labels = chain.best_labels()
    expected = [
        sum(w for path, w in weights.items() if span in scheme.read([names[i] for i in path]))
        / sum(weights.values())
        for span in scheme.read([names[i] for i in labels[:length]])
    ]
    stretches = Stretches(labels, *spelled.edges(labels), spelled.values[:, 0] != INSIDE)
    found = stretch_probabilities(chain.as_trellis() if as_trellis else chain, stretches)
    assert found == pytest.approx(expected * 2)


@pytest.mark.parametrize("model", ["CRF", "HMM"])
def test_an_entitys_confidence_is_the_sum_over_the_labellings_that_have_it(train_examples, model):
    nlp = spacy.blank("en")
    config = {"model": {"@architectures": f"spacy_seqlab.{model}.v1"}, "confidence": True}
    ner = nlp.add_pipe("seqlab_ner", config=config)
    nlp.initialize(lambda: train_examples)
    doc = nlp("Maria  Vand left Lisbon")
    labellings = ner.nbest(doc, 2000)
    assert sum(math.exp(score) for _, score in labellings) == pytest.approx(1)
    assert doc.ents
    for ent in doc.ents:
        wanted = ent.start, ent.end, ent.label
        having = [s for d, s in labellings if wanted in [(e.start, e.end, e.label) for e in d.ents]]
        assert ent._.ent_confidence == pytest.approx(sum(map(math.exp, having)), abs=1e-6)


@pytest.mark.parametrize("factory", ["hmm_tagger", "crf_tagger"])
def test_a_tags_confidence_covers_all_its_parts_of_speech(factory):
    nlp = spacy.blank("en")
    tagger = nlp.add_pipe(factory, config={"confidence": True})
    pairs = [("VB", "AUX")] * 3 + [("VB", "VERB")] * 2 + [("NN", "NOUN")] * 2
    docs = [Doc(nlp.vocab, ["can"], tags=[tag], pos=[pos]) for tag, pos in pairs]
    nlp.initialize(lambda: [Example(nlp.make_doc("can"), doc) for doc in docs])
    doc = nlp(" can")
    verbs = [math.exp(score) for copy, score in tagger.nbest(doc, 5) if copy[1].tag_ == "VB"]
    assert len(verbs) == 2
    assert confidences(doc) == [None, pytest.approx(sum(verbs))]


def test_the_n_best_of_a_doc_combine_its_sentences(pipelines):
    nlp = pipelines["crf_tagger"]
    tagger, halves = nlp.get_pipe("crf_tagger"), ["Time flies.", "Dogs bark."]
    first, second = (tagger.nbest(nlp.make_doc(text), 6) for text in halves)
    sums = [(a[1] + b[1], [t.tag_ for t in (*a[0], *b[0])]) for a, b in product(first, second)]
    found = tagger.nbest(nlp.make_doc(" ".join(halves)), 6)
    for (doc, score), (total, tags) in zip(found, sorted(sums, reverse=True), strict=False):
        assert (score, [t.tag_ for t in doc]) == (pytest.approx(total), tags)
    assert len(found) == 6
    assert [score for _, score in tagger.nbest(nlp.make_doc(""), 3)] == [0]


@pytest.mark.parametrize("factory", ["hmm_tagger", "crf_ner"])
def test_calibrated_confidences_travel(pipelines, dev_examples, factory):
    nlp = sure(pipelines[factory])
    raw = confidences(nlp(TEXT))
    assert not any(confidences(pipelines[factory](TEXT)))
    nlp.get_pipe(factory).calibrate(dev_examples)
    doc = nlp(TEXT)
    assert confidences(doc) != raw
    assert all(0 < value < 1 for value in confidences(doc) if value is not None)
    stored = DocBin().from_bytes(DocBin(docs=[doc], store_user_data=True).to_bytes())
    others = [*stored.get_docs(nlp.vocab), *nlp.pipe([TEXT] * 2, n_process=2, batch_size=1)]
    for other in [*others, sure(nlp)(TEXT), pickle.loads(pickle.dumps(nlp))(TEXT)]:
        assert confidences(other) == pytest.approx(confidences(doc))
    assert confidences(nlp("")) == []


def test_a_threshold_drops_doubtful_entities_but_not_earlier_ones(pipelines):
    values = {ent.text: ent._.ent_confidence for ent in sure(pipelines["crf_ner"])(TEXT).ents}
    threshold = float(np.mean(sorted(values.values())[:2]))
    kept = sure(pipelines["crf_ner"], threshold=threshold, confidence=False)(TEXT).ents
    assert [ent.text for ent in kept] == [text for text in values if values[text] > threshold]

    nlp = sure(pipelines["crf_ner"], threshold=1.0)
    doc = nlp.make_doc(TEXT)
    doc.ents = [Span(doc, 3, 4, "ORG")]
    assert [(ent.text, ent._.ent_confidence) for ent in nlp(doc).ents] == [("left", None)]


def test_calibration_finds_the_line_and_never_reverses_the_ranking():
    random = np.random.default_rng(0)
    claimed = random.random(20_000)
    right = random.random(len(claimed)) < Calibration(0.5, -1)(claimed)
    assert Calibration.fit(claimed, right)(claimed) == pytest.approx(
        Calibration(0.5, -1)(claimed), abs=0.03
    )
    assert Calibration.fit(claimed, claimed < 0.5).slope == 0


def test_calibration_needs_labels(pipelines):
    nlp = sure(pipelines["hmm_tagger"])
    for examples in [], [Example(nlp.make_doc(TEXT), nlp.make_doc(TEXT))]:
        with pytest.raises(SeqlabError, match="nothing to calibrate on"):
            nlp.get_pipe("hmm_tagger").calibrate(examples)
