"""What holds for all three components."""

import subprocess
import sys

import pytest
import spacy
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_seqlab.errors import NotTrainedError, SeqlabError

TEXT = "Ada Okafor moved to Lisbon. She works in New York now."
TAGGED = [
    ("I like green eggs", {"tags": ["N", "V", "J", "N"]}),
    ("Eat blue ham", {"tags": ["V", "J", "N"]}),
]
NAMED = [
    ("Who is Shaka Khan?", {"entities": [(7, 17, "PERSON")]}),
    ("I like London and Berlin.", {"entities": [(7, 13, "LOC"), (18, 24, "LOC")]}),
    ("Uber blew through $1 million a week", {"entities": [(0, 4, "ORG"), (18, 28, "MONEY")]}),
    ("horses are too tall", {"entities": [(0, 6, "ANIMAL")]}),
    ("Do they bite?", {"entities": []}),
]


def test_entry_points_need_no_import(pipelines, tmp_path):
    pipelines["crf_ner"].to_disk(tmp_path)
    script = (
        "import spacy, sys; nlp = spacy.blank('en'); assert 'numba' not in sys.modules;"
        "nlp.add_pipe('hmm_tagger'); nlp.add_pipe('crf_tagger');"
        "print(spacy.load(sys.argv[1])(sys.argv[2]).ents)"
    )
    output = subprocess.check_output([sys.executable, "-c", script, tmp_path, TEXT], text=True)
    assert output.strip() == str(pipelines["crf_ner"](TEXT).ents)


@pytest.mark.parametrize("name", ["hmm_tagger", "crf_tagger"])
def test_a_few_tagged_examples_come_back(train, make_examples, name):
    examples = make_examples(*TAGGED)
    nlp = train(examples, name)
    assert nlp.evaluate(examples)["tag_acc"] == 1
    assert [token.tag_ for token in nlp("I like blue eggs")] == ["N", "V", "J", "N"]


@pytest.mark.parametrize("scheme", ["BIO", "BILOU"])
@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_a_few_named_examples_come_back(train, make_examples, scheme, count):
    examples = make_examples(*NAMED[:count])
    assert train(examples, "crf_ner", scheme=scheme).evaluate(examples)["ents_f"] == 1


def test_evaluate(nlp, factory, dev_examples):
    metric, least = ("ents_f", 0.6) if factory == "crf_ner" else ("tag_acc", 0.85)
    assert nlp.evaluate(dev_examples)[metric] > least


def test_labels(nlp, factory, train_examples):
    attribute = "ent_type_" if factory == "crf_ner" else "tag_"
    gold = {getattr(token, attribute) for example in train_examples for token in example.reference}
    assert nlp.get_pipe(factory).labels == tuple(sorted(gold - {""}))


def test_analyze_pipes(nlp, factory):
    analysis = nlp.analyze_pipes()
    assert analysis["problems"] == {factory: []}
    written = "doc.ents" if factory == "crf_ner" else "token.tag"
    assert analysis["attrs"][written]["assigns"] == [factory]


@pytest.mark.parametrize("batch_size", [1, 2, 100])
def test_pipe_equals_call(nlp, annotations, batch_size):
    texts = ["", " ", TEXT, "\n\n", "", "London", " to New \n", "York  "]
    piped = nlp.pipe(texts, batch_size=batch_size)
    assert list(map(annotations, piped)) == [annotations(nlp(text)) for text in texts]


@pytest.mark.parametrize("text", ["", " ", "\n \t"])
def test_docs_without_words_pass_through(nlp, text):
    doc = nlp(text)
    assert (doc.text, doc.ents) == (text, ())


def test_whitespace_does_not_break_the_chain(nlp, annotations):
    assert annotations(nlp("\n" + TEXT.replace(" ", " \n ") + "  ")) == annotations(nlp(TEXT))


def test_docs_of_other_vocabularies(nlp, factory, annotations):
    expected = nlp(" " + TEXT)
    words, spaces = [t.text for t in expected], [bool(t.whitespace_) for t in expected]
    docs = [Doc(vocab, words, spaces) for vocab in (Vocab(), spacy.blank("de").vocab, nlp.vocab)]
    for doc in [nlp(Doc(Vocab(), words, spaces)), *nlp.get_pipe(factory).pipe(docs)]:
        assert annotations(doc) == annotations(expected)


@pytest.mark.parametrize("marked", [True, False])
def test_sentences_are_labelled_apart(nlp, annotations, dev_examples, marked):
    sentences = [[t.text for t in s] for example in dev_examples for s in example.reference.sents]
    if marked:
        sentences = [words[:-2] for words in sentences]
    else:
        sentences = [words for words in sentences if words.count(".") == (words[-1] == ".") == 1]
        sentences = [words for words in sentences if not {"?", "!"} & set(words)]
    starts = [i == 0 for words in sentences for i in range(len(words))] if marked else None
    whole = Doc(nlp.vocab, [word for words in sentences for word in words], sent_starts=starts)
    apart = [row for words in sentences for row in annotations(nlp(Doc(nlp.vocab, words)))]
    assert annotations(nlp(whole)) == apart
    assert whole.has_annotation("SENT_START") == marked


def test_saving(nlp, factory, annotations, tmp_path):
    nlp.to_disk(tmp_path)
    blank = spacy.blank("en")
    blank.add_pipe(factory)
    for copy in spacy.load(tmp_path), blank.from_bytes(nlp.to_bytes()):
        assert annotations(copy(TEXT)) == annotations(nlp(TEXT))
        assert copy.get_pipe(factory).to_bytes() == nlp.get_pipe(factory).to_bytes()


def test_untrained_says_how_to_train(factory, tmp_path):
    nlp = spacy.blank("en")
    assert nlp.add_pipe(factory).labels == ()
    nlp.initialize()
    nlp.to_disk(tmp_path)
    for untrained in nlp, spacy.load(tmp_path):
        with pytest.raises(NotTrainedError, match=f"{factory} is not trained.*nlp.initialize"):
            list(untrained.pipe([TEXT]))


def test_error_handler(factory):
    nlp, seen = spacy.blank("en"), []
    nlp.add_pipe(factory)
    nlp.set_error_handler(lambda name, _, docs, error: seen.append((name, len(docs), type(error))))
    assert list(nlp.pipe("abc", batch_size=2)) == []
    assert seen == [(factory, 2, NotTrainedError), (factory, 1, NotTrainedError)]


def test_data_without_labels_is_refused(train, make_examples, factory):
    with pytest.raises(SeqlabError, match=f"{factory}: the training data has no labels"):
        train(make_examples((TEXT, {})), factory)
