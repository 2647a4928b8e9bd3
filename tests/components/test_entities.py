import pytest
import spacy
from hypothesis import example, given
from hypothesis import strategies as st
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_seqlab.annotations.batch import Batch
from spacy_seqlab.annotations.sentences import split_sentences
from spacy_seqlab.schemes import SCHEMES

WORDS = ["Maria", "Okafor", "New", "York", "Bank", "of", "in", ".", '"', "\n", " ", "é9"]
# Each piece is some words, what an earlier component made of them, and whether a sentence starts.
PIECES = st.lists(
    st.tuples(
        st.lists(st.sampled_from(WORDS), min_size=1, max_size=3),
        st.sampled_from(["missing", "missing", "outside", "blocked", "PER", "LOC", "OTHER"]),
        st.booleans(),
    ),
    max_size=8,
)


def described(spans):
    return {(span.start, span.end, span.label_, span.kb_id_, span.id_) for span in spans}


@given(st.lists(st.sampled_from(WORDS) | st.text(min_size=1, max_size=5), max_size=30))
def test_labels_are_never_illegal(ner, words):
    model = ner.get_pipe("crf_ner").model
    scheme = SCHEMES[ner.get_pipe_config("crf_ner")["scheme"]]
    tokens = split_sentences(Batch.of([Doc(ner.vocab, words)])).tokens
    labels = [model.classes_[number] for number in model.token_lattice(tokens).best_labels()]
    assert scheme.spell(scheme.read(labels), len(labels)) == labels


@given(PIECES)
@example([(["Maria"], "missing", False), (["\n"], "OTHER", False), (["Okafor"], "missing", False)])
@example([(["New"], "missing", False), (["\n"], "blocked", False), (["York"], "missing", False)])
def test_earlier_entities_are_kept(ner, pieces):
    doc = Doc(ner.vocab, [word for words, _, _ in pieces for word in words])
    kept, others, start = [], {"missing": [], "outside": [], "blocked": []}, 0
    for words, kind, ends_in_a_start in pieces:
        span = Span(doc, start, start + len(words), kind, kb_id=f"Q{start}", span_id="id")
        others.get(kind, kept).append(span)
        span[-1].is_sent_start = ends_in_a_start or None
        start = span.end
    doc.set_ents(kept, **others)
    doc = ner(doc)
    assert described(kept) <= described(doc.ents)
    assert not any(token.ent_type for span in others["blocked"] for token in span)
    for token in doc:
        assert token.ent_iob_
        if token.ent_iob_ == "I":
            assert token.i > 0
            assert token.nbor(-1).ent_type == token.ent_type != 0
    new = [span for span in doc.ents if not described([span]) <= described(kept)]
    assert not any(span[0].is_space or span[-1].is_space for span in new)


def test_after_an_entity_ruler(ner):
    nlp = spacy.blank("en")
    patterns = [{"label": "PET", "pattern": "Maria"}, {"label": "ORG", "pattern": "York"}]
    nlp.add_pipe("entity_ruler").add_patterns(patterns)
    nlp.add_pipe("crf_ner", source=ner)
    found = [(span.text, span.label_) for span in nlp("Maria moved from York to London.").ents]
    assert found == [("Maria", "PET"), ("York", "ORG"), ("London", "LOC")]


@pytest.mark.parametrize("scheme", ["BIO", "BILOU"])
@pytest.mark.parametrize(
    "gold", [{}, {"entities": ["O", "O", None, None]}, {"entities": ["O", "O", "-", "-"]}]
)
def test_missing_labels_are_not_outside(train, make_examples, scheme, gold):
    text = "We saw New York"
    examples = make_examples((text, {"entities": [(7, 15, "LOC")]}), *[(text, gold)] * 30)
    assert [span.text for span in train(examples, "crf_ner", scheme=scheme)(text).ents] == [
        "New York"
    ]


def test_spans_key_reads_and_writes_its_group_alone(train, make_examples):
    text = "Ada bought green tea"
    labelled = (text, {"entities": [(0, 3, "PER")], "spans": {"food": [(11, 20, "DRINK")]}})
    examples = make_examples(labelled, *[(text, {"entities": [(0, 3, "PER")]})] * 30)
    nlp = train(examples, "crf_ner", spans_key="food")
    doc = nlp.make_doc(text)
    doc.ents = [Span(doc, 3, 4, "PLANT")]
    doc = nlp(doc)
    assert [(span.text, span.label_) for span in doc.spans["food"]] == [("green tea", "DRINK")]
    assert [span.label_ for span in doc.ents] == ["PLANT"]
    assert not nlp(text).has_annotation("ENT_IOB")
    assert list(nlp("").spans["food"]) == []
    assert nlp.evaluate(examples)["spans_food_f"] == 1


def test_spans_key_falls_back_on_ents(train, train_examples, dev_examples, pipelines, tmp_path):
    with pytest.warns(UserWarning, match="learned from doc.ents"):
        train(train_examples, "crf_ner", spans_key="names").to_disk(tmp_path)
    found = spacy.load(tmp_path).evaluate(dev_examples)["spans_names_f"]
    assert found == pytest.approx(pipelines["crf_ner"].evaluate(dev_examples)["ents_f"])


def test_spans_key_leaves_unlabelled_tokens_out_of_the_score(train, make_examples):
    text = "Ada met Bob"
    with pytest.warns(UserWarning, match="learned from doc.ents"):
        nlp = train(
            make_examples((text, {"entities": ["U-PER", "O", "U-PER"]})), "crf_ner", spans_key="k"
        )
    partial = make_examples((text, {"entities": ["U-PER", "O", None]}))
    assert nlp.evaluate(partial)["spans_k_f"] == 1


def test_overlapping_spans_warn(train):
    doc = spacy.blank("en")("green tea")
    gold = doc.copy()
    gold.spans["k"] = [Span(gold, 0, 2, "DRINK"), Span(gold, 1, 2, "PLANT")]
    with pytest.warns(UserWarning, match="overlap"):
        nlp = train([Example(doc, gold)], "crf_ner", spans_key="k")
    assert nlp.get_pipe("crf_ner").labels == ("DRINK",)
