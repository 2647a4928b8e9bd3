"""A component trains in the pipeline that holds it now, and describes itself to that one."""

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.vectors import Vectors

WORDS = ["Ada", "saw", "Rome"]
ENCODER = {
    "@architectures": "spacy.HashEmbedCNN.v2",
    "pretrained_vectors": None,
    "width": 8,
    "depth": 1,
    "embed_size": 50,
    "window_size": 1,
    "maxout_pieces": 2,
    "subword_features": False,
}
READERS = {"crf_ner": {"use_tags": True}, "role_labeller": {}}


def examples(nlp, prefix="", words=WORDS):
    tags = [prefix + tag for tag in "NVN"] if prefix else None
    doc = Doc(nlp.vocab, words, tags=tags, ents=["B-PER", "O", "B-LOC"])
    doc.spans["predicates"], doc.spans["roles_1"] = [Span(doc, 1, 2, "V")], [Span(doc, 0, 1, "A0")]
    return [Example(Doc(nlp.vocab, words), doc)]


def with_tagger(prefix):
    nlp = spacy.blank("en")
    nlp.add_pipe("hmm_tagger")
    nlp.initialize(lambda: examples(nlp, prefix))
    return nlp


@pytest.mark.parametrize("factory", READERS)
@pytest.mark.parametrize("method", ["initialize", "update"])
@pytest.mark.parametrize(("asker", "other"), [("NEW", "OLD"), ("OLD", "NEW")])
def test_a_shared_component_reads_the_tags_of_the_pipeline_that_trains_it(
    factory, method, asker, other
):
    pipelines = {prefix: with_tagger(prefix) for prefix in ("OLD", "NEW")}
    pipelines["OLD"].add_pipe(factory, config=READERS[factory])
    component, nlp = pipelines["NEW"].add_pipe(factory, source=pipelines["OLD"]), pipelines[asker]
    with nlp.select_pipes(disable="hmm_tagger"):
        if method == "update":
            nlp.update(examples(nlp))
        else:
            nlp.initialize(lambda: examples(nlp))
    assert component.labels
    features = " ".join(component.model.attributes_).upper()
    assert asker in features
    assert other not in features


@pytest.mark.parametrize("factory", ["crf_ner", "neural_ner"])
def test_a_sourced_component_calibrates_in_its_new_pipeline(factory, monkeypatch):
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "width": 8}
    earlier, settings, config = {
        "crf_ner": ("hmm_tagger", {}, {"use_tags": True}),
        "neural_ner": ("tok2vec", {"model": ENCODER}, {"model": {"tok2vec": listener}}),
    }[factory]
    old, new = spacy.blank("en"), spacy.blank("en")
    for nlp in old, new:
        nlp.add_pipe(earlier, config=settings)
    old.add_pipe(factory, config=config)
    for nlp in old, new:
        nlp.initialize(lambda nlp=nlp: examples(nlp, "T"))
    for _ in range(10):
        old.update(examples(old, "T"))
    component = new.add_pipe(factory, source=old)
    monkeypatch.setattr(old.get_pipe(earlier), "pipe", lambda _: pytest.fail("the old one ran"))
    component.calibrate(examples(new))


@pytest.mark.parametrize("method", ["initialize", "update"])
def test_a_sourced_component_learns_from_the_new_vectors(method, tmp_path):
    old, new = spacy.blank("en"), spacy.blank("en")
    for nlp, width in (old, 3), (new, 5):
        rows = np.eye(3, width, dtype="f")
        nlp.vocab.vectors = Vectors(strings=nlp.vocab.strings, data=rows, keys=WORDS)
    old.add_pipe("crf_ner", config={"features": {"vectors": {"@misc": "spacy_seqlab.Vectors.v1"}}})
    if method == "initialize":
        old.initialize(lambda: examples(old))
    with pytest.warns(UserWarning, match="W113"):
        new.add_pipe("crf_ner", source=old)
    if method == "initialize":
        new.initialize(lambda: examples(new))
    else:
        new.update(examples(new))
    new.to_disk(tmp_path)
    assert [span.text for span in spacy.load(tmp_path)("Ada saw Rome").ents] == ["Ada", "Rome"]


@pytest.mark.parametrize(
    ("factory", "config", "assigns", "requires", "score"),
    [
        ("hmm_tagger", {}, ["token.tag", "token.pos"], [], "tag_acc"),
        ("crf_tagger", {"attribute": "pos"}, ["token.pos"], [], "pos_acc"),
        (
            "neural_tagger",
            {"attribute": "pos", "confidence": True},
            ["token.pos", "token._.tag_confidence"],
            [],
            "pos_acc",
        ),
        (
            "crf_ner",
            {"spans_key": "chunks", "use_tags": True, "confidence": True},
            ["doc.spans", "span._.ent_confidence"],
            ["token.tag"],
            "spans_chunks_f",
        ),
        ("neural_ner", {}, ["doc.ents", "token.ent_iob", "token.ent_type"], [], "ents_f"),
        ("sentence_tagger", {"spans_key": "moves"}, ["doc.spans"], [], "moves_acc"),
        ("role_labeller", {}, ["doc.spans"], ["token.tag"], "roles_f"),
    ],
)
def test_the_analysis_follows_the_settings(factory, config, assigns, requires, score):
    built, sourced = spacy.blank("en"), spacy.blank("en")
    built.add_pipe(factory, "ours", config=config)
    sourced.add_pipe("ours", source=built)
    for nlp in built, sourced, spacy.util.load_model_from_config(built.config):
        analysis = nlp.analyze_pipes()
        summary = analysis["summary"]["ours"]
        assert (summary["assigns"], summary["requires"]) == (assigns, requires)
        assert (summary["scores"][0], analysis["problems"]["ours"]) == (score, requires)
        weights = nlp.config["training"]["score_weights"]
        assert [name for name in weights if weights[name]] == [score]


@pytest.mark.parametrize("attribute", ["tag", "pos"])
def test_either_kind_of_tag_meets_the_need(attribute):
    nlp = spacy.blank("en")
    nlp.add_pipe("crf_ner", config={"use_tags": True})
    nlp.add_pipe("hmm_tagger", config={"attribute": attribute}, first=True)
    nlp.add_pipe("crf_ner", "again", source=nlp)
    assert not any(nlp.analyze_pipes()["problems"].values())
