"""Given labels, and the scores of words and roles."""

import pytest
import spacy
from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.evaluation.evaluate import evaluate, score_predictions, tasks_of


def with_roles(vocab, roles):
    doc = Doc(vocab, ["We", "try", "going"], tags=["P", "V", "V"], pos=["PRON", "VERB", "VERB"])
    doc.spans["predicates"] = [Span(doc, at, at + 1, "V") for at in roles]
    for predicate, arguments in roles.items():
        doc.spans[f"roles_{predicate}"] = [Span(doc, at, at + 1, role) for at, role in arguments]
    return doc


def test_only_the_given_labels_are_kept():
    copy = without_labels(with_roles(Vocab(), {1: [(0, "ARG0")]}), Vocab(), ["tags", "predicates"])
    assert (copy[0].tag_, copy[0].pos_) == ("P", "PRON")
    assert {key: [span.label_ for span in copy.spans[key]] for key in copy.spans} == {
        "predicates": ["V"]
    }


def test_given_tags_are_not_scored():
    nlp = spacy.blank("en")
    nlp.config["corpora"]["dev"]["given"] = ["tags"]
    assert [task.name for task in tasks_of(nlp)] == ["entities"]


def test_an_argument_of_another_predicate_is_wrong():
    nlp = spacy.blank("en")
    nlp.add_pipe("role_labeller")
    gold = with_roles(nlp.vocab, {1: [(0, "ARG0"), (2, "ARG1")], 2: []})
    found = with_roles(nlp.vocab, {1: [(2, "ARG1")], 2: [(0, "ARG0")]})
    scores = score_predictions(nlp, [gold], [found], [gold])["roles"]["pipeline"]
    assert (scores["all"]["f1"], scores["types"]["ARG0"]["f1"]) == (0.5, 0)


@pytest.mark.parametrize("spaces", [None, [False, False]])
def test_words_are_scored_on_raw_text(spaces):
    tokenizer = {"@tokenizers": "spacy_seqlab.Segmenter.v1"}
    nlp = spacy.blank("xx", config={"nlp": {"tokenizer": tokenizer}})
    gold = [Doc(nlp.vocab, ["我们", "去"], spaces)]
    # Untrained, it makes a word of each character.
    scores = evaluate(nlp, gold, gold)["words"]["pipeline"]["all"]
    assert (scores["gold"], scores["predicted"], scores["correct"]) == (2, 3, 1)
