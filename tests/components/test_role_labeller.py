import pickle
from pathlib import Path

import pytest
import spacy
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example

from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.errors import NotTrainedError, SeqlabError
from spacy_seqlab.formats import read_docs

ROOT = Path(__file__).parents[2]
GIVEN = ["tags", "predicates"]
ANIMALS = ["cat", "dog", "fox", "owl"]
ACTIVE_TAGS, PASSIVE_TAGS = "DT NN VBD DT NN .", "DT NN VBD VBN IN DT NN ."


def annotated(vocab, text, tags, frames):
    doc = Doc(vocab, text.split("|" if "|" in text else " "), tags=tags.split())
    doc.spans["predicates"] = [Span(doc, at, at + 1, "sense.01") for at in frames]
    for at, arguments in frames.items():
        doc.spans[f"roles_{at}"] = [Span(doc, *argument) for argument in arguments]
    return doc


def active(vocab, agent="cat", patient="dog", roles=((0, 2, "ARG0"), (3, 5, "ARG1"))):
    return annotated(vocab, f"the {agent} chased the {patient} .", ACTIVE_TAGS, {2: roles})


def passive(vocab, agent="cat", patient="dog"):
    frames = {3: [(0, 2, "ARG1"), (4, 7, "ARG0")]}
    return annotated(vocab, f"the {patient} was chased by the {agent} .", PASSIVE_TAGS, frames)


def examples(docs, given=GIVEN):
    return [Example(without_labels(doc, doc.vocab, given), doc) for doc in docs]


def chases(vocab):
    return [make(vocab, a, b) for make in (active, passive) for a in ANIMALS for b in ANIMALS]


def pipeline(*names):
    nlp = spacy.blank("en")
    for name in [*names, "role_labeller"]:
        nlp.add_pipe(name)
    return nlp


def roles(doc):
    return {
        span.start: [(role.text, role.label_) for role in doc.spans[f"roles_{span.start}"]]
        for span in doc.spans["predicates"]
    }


@pytest.fixture(scope="module")
def nlp():
    nlp = pipeline("hmm_tagger")
    nlp.initialize(lambda: examples(chases(nlp.vocab), given=[]))
    return nlp


def test_raw_text_with_whitespace_and_two_sentences(nlp):
    doc = nlp("the owl chased  the fox.\nthe cat was chased by the\ndog.")
    assert roles(doc) == {
        2: [("the owl", "ARG0"), ("the fox", "ARG1")],
        11: [("the cat", "ARG1"), ("by the\ndog", "ARG0")],
    }
    assert nlp.get_pipe("role_labeller").labels == ("ARG0", "ARG1")


@pytest.mark.parametrize("text", ["", " \n"])
def test_no_words(nlp, text):
    assert roles(nlp(text)) == {}


def test_given_predicates_are_kept(nlp):
    doc = nlp.make_doc("the owl chased the fox. the cat chased the dog.")
    doc.spans["predicates"] = [Span(doc, 8, 9, "chase.01")]
    assert roles(nlp(doc)) == {8: [("the cat", "ARG0"), ("the dog", "ARG1")]}
    assert doc.spans["predicates"][0].label_ == "chase.01"
    assert "roles_2" not in doc.spans


def test_an_empty_group_means_no_predicates(nlp):
    doc = nlp.make_doc("the owl chased the fox.")
    doc.spans["predicates"] = []
    assert roles(nlp(doc)) == {}


def test_another_key():
    nlp = spacy.blank("en")
    nlp.add_pipe("role_labeller", config={"predicates_key": "verbs"})
    docs = chases(nlp.vocab)
    for doc in docs:
        doc.spans["verbs"] = list(doc.spans.pop("predicates"))
    nlp.initialize(lambda: examples(docs, ["tags"]))
    assert nlp.evaluate(examples(docs, ["tags"]))["roles_f"] == 1
    assert set(nlp(without_labels(docs[0], nlp.vocab, ["tags"])).spans) == {"verbs", "roles_2"}


def test_saving(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    for copy in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        assert roles(copy("the owl chased the fox."))[2][0] == ("the owl", "ARG0")


def test_update_trains():
    nlp = pipeline()
    nlp.initialize()
    with pytest.raises(NotTrainedError):
        nlp("the cat")
    nlp.update(examples(chases(nlp.vocab)))
    assert nlp.evaluate(examples([passive(nlp.vocab, "hen", "bee")]))["roles_f"] == 1


def test_score_needs_the_predicate_the_ends_and_the_role(nlp):
    score = nlp.get_pipe("role_labeller").score
    gold = active(nlp.vocab)
    guess = active(nlp.vocab, roles=[(0, 2, "ARG0"), (3, 4, "ARG1"), (5, 6, "ARG1")])
    expected = {"roles_p": 1 / 3, "roles_r": 1 / 2, "roles_f": 0.4}
    assert score([Example(guess, gold)]) == pytest.approx(expected)
    for frames in ({2: [(0, 2, "ARG1")]}, {5: [(0, 2, "ARG0")]}):
        guess = annotated(nlp.vocab, "the cat chased the dog .", ACTIVE_TAGS, frames)
        assert score([Example(guess, gold)])["roles_f"] == 0
    frames = {1: [(0, 1, "ARG0"), (2, 4, "ARG1")]}
    merged = annotated(nlp.vocab, "the cat|chased|the|dog|.", "NN VBD DT NN .", frames)
    assert score([Example(merged, gold)])["roles_f"] == 1
    assert score([Example(gold, nlp.make_doc(gold.text))])["roles_f"] is None


@pytest.mark.parametrize(
    ("key", "spans", "message"),
    [
        ("predicates", [(2, 4, "V")], "'chased the', which is not one word"),
        ("predicates", [(1, 2, "V")], "'roles_1'.* is missing"),
        ("roles_2", [(0, 2, "ARG0"), (1, 2, "ARG1")], "overlap"),
        ("roles_2", [(0, 2)], "no label"),
    ],
)
def test_bad_annotation(key, spans, message):
    nlp = pipeline()
    doc = active(nlp.vocab)
    doc.spans[key] = [Span(doc, *span) for span in spans]
    with pytest.raises(SeqlabError, match=f"role_labeller: .*{message}"):
        nlp.initialize(lambda: examples([doc]))


def test_an_argument_in_another_sentence_is_reported():
    nlp = pipeline()
    doc = annotated(nlp.vocab, "cats . run .", "NNS . VB .", {2: [(0, 1, "ARG0")]})
    with pytest.warns(UserWarning, match="not learned"):
        nlp.initialize(lambda: examples([doc]))


def test_text_without_tags_is_refused(nlp):
    with pytest.raises(SeqlabError, match="no parts of speech"):
        nlp("the cat chased the dog.", disable=["hmm_tagger"])


def test_the_config(tmp_path):
    docs = read_docs(ROOT / "corpus/tasks/roles/train.conllu", spacy.blank("en"))
    DocBin(docs=docs).to_disk(file := tmp_path / "train.spacy")
    paths = {"paths.train": str(file), "paths.dev": str(file)}
    spacy_train(ROOT / "configs/roles.cfg", tmp_path, overrides=paths)
    trained = spacy.load(tmp_path / "model-best")
    assert trained.meta["performance"]["roles_f"] > 0.9
    defaults = pipeline().config["components"]["role_labeller"]
    assert trained.config["components"]["role_labeller"] == defaults
