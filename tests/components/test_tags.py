import pytest

from spacy_seqlab.errors import SeqlabError

TEXT, TAGS, POS = "Dogs chase cats", ["NNS", "VBP", "NNS"], ["NOUN", "VERB", "NOUN"]
NONE = [""] * 3

pytestmark = pytest.mark.parametrize("name", ["hmm_tagger", "crf_tagger"])


@pytest.mark.parametrize(
    ("gold", "attribute", "tags", "pos", "scores"),
    [
        ({"tags": TAGS, "pos": POS}, "tag", TAGS, POS, {"tag_acc", "pos_acc"}),
        ({"tags": TAGS, "pos": POS}, "pos", NONE, POS, {"pos_acc"}),
        ({"tags": TAGS}, "tag", TAGS, NONE, {"tag_acc"}),
        ({"pos": POS}, "tag", POS, POS, {"tag_acc", "pos_acc"}),
        ({"tags": TAGS, "pos": ["NOUN", "VERB", ""]}, "tag", TAGS, POS, {"tag_acc", "pos_acc"}),
    ],
)
def test_what_is_written(train, make_examples, name, gold, attribute, tags, pos, scores):
    examples = make_examples((TEXT, gold))
    nlp = train(examples, name, attribute=attribute)
    doc = nlp(TEXT)
    assert ([token.tag_ for token in doc], [token.pos_ for token in doc]) == (tags, pos)
    found = nlp.evaluate(examples)
    assert {key: found[key] for key in found.keys() & {"tag_acc", "pos_acc"}} == dict.fromkeys(
        scores, 1
    )


def test_tags_are_not_scored_against_parts_of_speech(train, make_examples, name):
    nlp = train(make_examples((TEXT, {"tags": TAGS, "pos": POS})), name)
    assert nlp.evaluate(make_examples((TEXT, {"pos": POS})))["tag_acc"] is None


def test_pos_without_any_names_the_cure(train, make_examples, name):
    with pytest.raises(SeqlabError, match='set attribute = "tag"'):
        train(make_examples((TEXT, {"tags": TAGS})), name, attribute="pos")


def test_missing_tags_are_not_learned(train, make_examples, name):
    partial = [(TEXT, {"tags": ["NNS", "", "NNS"]})] * 5
    nlp = train(make_examples((TEXT, {"tags": TAGS}), *partial), name)
    assert nlp.get_pipe(name).labels == ("NNS", "VBP")
    assert [token.tag_ for token in nlp(TEXT)] == TAGS


def test_whitespace_is_tagged_as_spacy_does(train, make_examples, name):
    space = train(make_examples((TEXT, {"tags": TAGS, "pos": POS})), name)("Dogs\nchase")[1]
    assert (space.tag_, space.pos_) == ("_SP", "SPACE")
