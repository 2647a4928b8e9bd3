"""What every component gets from the one base class, whatever its task."""

import json
import math
import pickle
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
import spacy

from spacy_seqlab import SeqlabError, explain
from spacy_seqlab.annotations.corpus import without_labels
from tests.in_process import run_python

SAMPLE = Path(__file__).parents[2] / "corpus"
FILES = {
    "sentence_tagger": "tasks/dialogue/{}.txt",
    "role_labeller": "tasks/roles/{}.conllu",
    "crf_ner": "{}.conll",
    "hmm_tagger": "{}.conll",
    "neural_ner": "{}.conll",
}
GROUP_TASKS = ["sentence_tagger", "role_labeller"]


def file_of(factory, split):
    return SAMPLE / FILES[factory].format(split)


@pytest.fixture(scope="module")
def trained(read_examples):
    pipelines = {}

    def pipeline(factory):
        if factory not in pipelines:
            nlp = pipelines[factory] = spacy.blank("en")
            nlp.add_pipe(factory, config={"confidence": True})
            examples = read_examples(file_of(factory, "train"))[:20]
            nlp.update(examples, sgd=nlp.initialize(lambda: examples))
        return pipelines[factory]

    return pipeline


@pytest.fixture
def docs_for(read_examples):
    def docs(factory, nlp):
        given = ["tags"] if factory == "role_labeller" else []
        examples = read_examples(file_of(factory, "test"))[:3]
        return [without_labels(example.reference, nlp.vocab, given) for example in examples]

    return docs


def predicted_spans(doc):
    return [
        (key, span.start, span.end, span.label_)
        for key, group in doc.spans.items()
        if key != "predicates"
        for span in group
    ]


@pytest.mark.parametrize("factory", FILES)
def test_predict_changes_nothing_and_set_annotations_does_the_rest(factory, trained, docs_for):
    nlp = trained(factory)
    component, docs = nlp.get_pipe(factory), docs_for(factory, nlp)
    before = [doc.to_json() for doc in docs]
    scores = component.predict(docs)
    assert [doc.to_json() for doc in docs] == before
    component.set_annotations(docs, scores)
    called = [component(doc).to_json() for doc in docs_for(factory, nlp)]
    assert [doc.to_json() for doc in docs] == called != before
    component.set_annotations([], component.predict([]))


@pytest.mark.parametrize(
    ("factory", "words", "tags"),
    [
        ("sentence_tagger", ["okay", "go", "left"], None),
        ("role_labeller", ["Ada", "sold", "bread"], ["NNP", "VBD", "NN"]),
    ],
)
def test_confidence_is_the_share_of_all_labellings_that_have_the_span(
    factory, words, tags, trained
):
    nlp = trained(factory)
    doc = spacy.tokens.Doc(nlp.vocab, words, tags=tags, sent_starts=[True, not tags, False])
    if tags:
        doc.spans["predicates"] = [doc[1:2]]
    ranked, shares = nlp.get_pipe(factory).nbest(doc, 10_000), defaultdict(float)
    assert sum(math.exp(score) for _, score in ranked) == pytest.approx(1, abs=1e-4)
    for copy, score in ranked:
        for span in predicted_spans(copy):
            shares[span] += math.exp(score)
    assert not predicted_spans(doc)

    spans = predicted_spans(nlp(doc))
    [group] = [doc.spans[key] for key in {span[0] for span in spans}]
    assert len(spans) == 2
    assert [span._.ent_confidence for span in group] == group.attrs["scores"]
    # An argument may also be spelled with a stray I-, which its confidence leaves out.
    assert group.attrs["scores"] == pytest.approx(
        [shares[s] for s in spans], abs=0.02 if tags else 1e-4
    )


@pytest.mark.parametrize("factory", GROUP_TASKS)
def test_a_calibration_changes_only_confidences_and_is_saved(
    factory, trained, docs_for, read_examples
):
    def labelled(nlp):
        docs = list(nlp.pipe(docs_for(factory, nlp)))
        scores = [
            s for d in docs for group in d.spans.values() for s in group.attrs.get("scores", [])
        ]
        return list(map(predicted_spans, docs)), scores

    nlp = pickle.loads(pickle.dumps(trained(factory)))
    spans, raw = labelled(nlp)
    nlp.get_pipe(factory).calibrate(read_examples(file_of(factory, "dev")))
    same_spans, calibrated = labelled(pickle.loads(pickle.dumps(nlp)))
    assert same_spans == spans
    assert len(raw) == len(calibrated) > 0
    assert not np.allclose(raw, calibrated, atol=0.01)


@pytest.mark.parametrize("factory", GROUP_TASKS)
def test_an_explanation_is_of_the_labels_that_are_written(factory, trained, docs_for):
    nlp = trained(factory)
    doc = docs_for(factory, nlp)[0]
    explanation = explain(nlp, doc)
    starts = [
        (token.index, token.label.removeprefix("B-"))
        for token in explanation.tokens
        if token.label != "O" and not token.label.startswith("I-")
    ]
    assert starts == [(start, label) for _, start, _, label in predicted_spans(nlp(doc))] != []
    assert all(token.parts for token in explanation.tokens)
    assert "These labels go to doc.spans" in str(explanation)
    assert explain(nlp).features


@pytest.mark.parametrize(("factory", "task"), [("sentence_tagger", ""), ("role_labeller", "roles")])
def test_models_are_compared(factory, task, tmp_path):
    files = [str(file_of(factory, split)) for split in ("train", "test")]
    options = ["--task", task, "--output", str(tmp_path / "figures.json")]
    run_python(["-m", "spacy_seqlab", "compare", *files, *options])
    figures = json.loads((tmp_path / "figures.json").read_bytes())
    assert figures["task"] == (task or "dialogue")
    assert len(figures["models"]) == 5
    assert figures["models"]["CRF"]["score"] > 0.5


@pytest.mark.parametrize("factory", ["sentence_tagger", "neural_ner"])
def test_the_command_calibrates_any_component(factory, trained, tmp_path):
    trained(factory).to_disk(tmp_path)
    dev = file_of(factory, "dev")
    if factory == "neural_ner":
        dev = file_of(factory, "train")  # where so short a training predicts something
    run_python(["-m", "spacy_seqlab", "calibrate", str(tmp_path), str(dev)])
    assert spacy.load(tmp_path).get_pipe(factory).trained().calibration.slope != 1


def test_a_setting_that_a_task_cannot_use_is_refused(read_examples):
    component = spacy.blank("en").add_pipe("sentence_tagger")
    examples = read_examples(file_of("sentence_tagger", "train"))
    with pytest.raises(SeqlabError, match="sentence_tagger: it was given gazetteers"):
        component.initialize(lambda: examples, gazetteers={"city": ["Oslo"]})
