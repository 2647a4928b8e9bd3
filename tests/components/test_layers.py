"""Nested and overlapping spans, from a corpus to a pipeline that writes them all."""

import json
import pickle
import random
from pathlib import Path

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example

import spacy_seqlab
from spacy_seqlab import SeqlabError, explain, schemes
from spacy_seqlab.annotations.corpus import examples_of
from spacy_seqlab.formats import read_docs
from tests.in_process import run_python

TOWNS = [a + b for a in ["Ven", "Tar", "Osk", "Mir", "Bel", "Dor"] for b in ["ton", "by", "wick"]]
# Each text, and its spans in tokens. The outermost come first.
FRAMES = [
    ("we flew to {} today", [(3, 4, "LOC")]),
    ("she left the Bank of {} early", [(3, 6, "ORG"), (5, 6, "LOC")]),
    ("the Friends of {} Harbour Club met", [(1, 6, "ORG"), (3, 5, "FAC"), (3, 4, "LOC")]),
    ("yesterday {} scored twice", [(1, 2, "TEAM"), (1, 2, "LOC")]),
    ("take the old {} mill road north", [(2, 5, "FAC"), (4, 6, "WAY")]),
    ("nothing happened in the end", []),
]


def labelled(vocab, frame, town):
    doc = Doc(vocab, frame[0].format(town).split())
    doc.spans["sc"] = [Span(doc, *span) for span in frame[1]]
    doc.ents = list(doc.spans["sc"])[:1]
    return doc


def triples(spans):
    return [(span.start, span.end, span.label_) for span in spans]


def seqlab(*arguments):
    run_python(["-m", "spacy_seqlab", *map(str, arguments)])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Its corpus has only the group, as one for `spancat` does."""
    folder, vocab = tmp_path_factory.mktemp("nested"), spacy.blank("en").vocab
    docs = [labelled(vocab, frame, town) for town in TOWNS for frame in FRAMES]
    for doc in docs:
        doc.set_ents([], default="missing")
    random.Random(0).shuffle(docs)
    DocBin(docs=docs).to_disk(folder / "train.spacy")
    spacy_seqlab.train(folder / "train.spacy", folder / "model", lang="en")
    return folder


@pytest.fixture
def nlp(folder):
    names = ["crf_ner", "crf_ner_2", "crf_ner_3"]
    return spacy.load(folder / "model", config={f"components.{n}.confidence": True for n in names})


@given(st.lists(st.tuples(st.integers(0, 8), st.integers(1, 4), st.sampled_from("AB")), max_size=9))
def test_layers_hold_each_span_once_and_as_far_out_as_it_fits(drawn):
    spans = [schemes.Span(start, start + length, type_) for start, length, type_ in drawn]
    layers = schemes.in_layers(spans)
    assert sorted(span for layer in layers for span in layer) == sorted(set(spans))
    assert not any(map(schemes.overlap, layers))
    for outer, inner in zip(layers, layers[1:], strict=False):  # noqa: RUF007
        for span in inner:
            longer = [other for other in outer if other.end - other.start >= span.end - span.start]
            assert schemes.overlap([*longer, span])


@pytest.mark.parametrize("frame", FRAMES, ids=lambda frame: frame[0])
def test_training_sees_the_depth_and_every_span_comes_back(frame, nlp):
    assert nlp.pipe_names == ["crf_ner", "crf_ner_2", "crf_ner_3"]
    for pipeline in nlp, pickle.loads(pickle.dumps(nlp)):
        doc = pipeline(frame[0].format("Lunby"))
        assert triples(doc.spans["sc"]) == triples(pipeline(doc).spans["sc"]) == frame[1]
        assert triples(doc.ents) == frame[1][:1]
        assert doc.spans["sc"].attrs["layers"] == [1, 2, 3][: len(frame[1])]


def test_each_span_has_its_own_confidence(nlp):
    doc = nlp("yesterday Lunby scored twice")
    alone = nlp("yesterday Lunby scored twice", disable=["crf_ner_2", "crf_ner_3"])
    team, town = doc.spans["sc"].attrs["scores"]
    assert team == doc.ents[0]._.ent_confidence == alone.ents[0]._.ent_confidence != town
    assert 0.5 < town <= 1
    doc = nlp("the Friends of Lunby Harbour Club met")
    assert doc.spans["sc"].attrs["scores"] == [span._.ent_confidence for span in doc.spans["sc"]]


def test_scores_and_the_report_cover_all_spans(folder):
    scores = json.loads((folder / "model/scores.json").read_bytes())
    everything, outermost = (scores[key]["pipeline"]["all"] for key in ["spans.sc", "entities"])
    assert everything["gold"] > outermost["gold"]
    assert everything["f1"] == 1
    assert "All spans" in (folder / "model/report.html").read_text("utf-8")


def spans_in(nlp, text):
    doc = nlp(text)
    return triples(doc.spans["sc"])


def test_explanations_name_the_outer_labels_and_nbest_keeps_the_entities(nlp):
    text = "she left the Bank of Lunby early"
    [town] = [t for t in explain(nlp, text, component="crf_ner_2").tokens if t.label == "B-LOC"]
    assert town.text == "Lunby"
    assert any("L-ORG" in name for name in town.parts)
    ranked = nlp.get_pipe("crf_ner_2").nbest(nlp(text), 3)
    assert triples(ranked[0][0].spans["sc"]) == FRAMES[1][1]
    assert all(triples(copy.spans["sc"])[0] == (3, 6, "ORG") for copy, _ in ranked)


def test_update_teaches_a_new_inner_type_on_other_tokens(nlp):
    frame = "he rang the Office of Lady {} twice", [(3, 7, "ORG"), (5, 7, "PER")]
    docs = [labelled(nlp.vocab, frame, town) for town in TOWNS]
    nlp.update([Example(nlp.make_doc(doc.text.replace("rang", "ra ng")), doc) for doc in docs])
    assert spans_in(nlp, frame[0].format("Lunby")) == frame[1]


def test_a_layer_needs_the_one_outside_and_a_group(nlp):
    for name in "crf_ner_2", "crf_ner_3":
        with pytest.raises(SeqlabError, match=f"{name}: it labels layer"):
            nlp.get_pipe(name)(nlp.make_doc("the Bank of Lunby"))
    with pytest.raises(SeqlabError, match="a group for all spans"):
        spacy.blank("en").add_pipe("crf_ner", config={"layer": 2})
    assert not nlp("").spans["sc"]
    assert not any(nlp.analyze_pipes()["problems"].values())


def test_tuning_covers_the_inner_layers(folder, capsys):
    nlp = spacy_seqlab.train(folder / "train.spacy", dev=folder / "train.spacy", tune=True)
    assert "| crf_ner_3 " in capsys.readouterr().err
    assert spans_in(nlp, FRAMES[2][0].format("Lunby")) == FRAMES[2][1]


@pytest.mark.parametrize("suffix", ["jsonl", "conll", "conllu"])
def test_what_tag_writes_reads_back_with_every_span(suffix, folder, nlp, tmp_path, capsys):
    (tmp_path / "text.txt").write_text("\n".join(text.format("Lunby") for text, _ in FRAMES))
    seqlab("tag", folder / "model", tmp_path / "text.txt", "--output", tmp_path / f"out.{suffix}")
    assert "Warning" not in capsys.readouterr().err
    docs = list(read_docs(tmp_path / f"out.{suffix}", nlp, sentences_per_doc=1))
    assert [sorted(triples(doc.spans["sc"])) for doc in docs] == [sorted(s) for _, s in FRAMES]
    assert [triples(doc.ents) for doc in docs] == [spans[:1] for _, spans in FRAMES]


def test_the_depth_of_nesting_is_limited(tmp_path, nlp):
    path, spans = Path(tmp_path, "deep.jsonl"), [[0, 2 * n + 1, "X"] for n in range(17)]
    path.write_text(json.dumps({"text": "a " * 17, "label": spans[:16]}))
    assert len(next(read_docs(path, nlp)).spans["sc"]) == 16
    path.write_text(json.dumps({"text": "a " * 17, "label": spans}))
    with pytest.raises(SeqlabError, match="line 1: the spans here are nested over 16 deep"):
        read_docs(path, nlp)


@pytest.mark.corpora
def test_germeval(corpora):
    nlp = spacy.blank("de")
    train, test = (
        list(read_docs(corpora / f"germeval2014/{s}.tsv", nlp)) for s in ["train", "test"]
    )
    nlp.add_pipe("crf_ner")
    nlp.add_pipe("crf_ner", "inner", config={"layer": 2, "spans_key": "sc"})
    examples = examples_of(train, nlp)
    nlp.initialize(lambda: examples)
    assert nlp.evaluate(examples_of(test, nlp))["spans_sc_f"] >= 0.735


def test_spacys_evaluate_counts_the_inner_spans(folder):
    nlp = spacy.load(folder / "model")
    docs = [labelled(nlp.vocab, FRAMES[1], town) for town in TOWNS]
    assert nlp.evaluate(examples_of(docs, nlp))["spans_sc_r"] == 1
