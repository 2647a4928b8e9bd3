import pytest
import spacy
from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_seqlab import SeqlabError
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.evaluation.evaluate import evaluate
from spacy_seqlab.evaluation.tables import format_evaluation
from spacy_seqlab.evaluation.tasks import EntityTask


@pytest.fixture
def nlp():
    return spacy.blank("en")


def add_tagger(nlp, **tags):
    ruler = nlp.add_pipe("attribute_ruler")
    for word, tag in tags.items():
        ruler.add([[{"ORTH": word}]], {"TAG": tag})


def add_entities(nlp, factory="entity_ruler", config=None, **types):
    patterns = [{"pattern": word, "label": type_} for word, type_ in types.items()]
    nlp.add_pipe(factory, config=config or {}).add_patterns(patterns)


def doc(nlp, text, **labels):
    return Doc(nlp.vocab, text.split(" "), **labels)


def counts(matches):
    return matches["gold"], matches["predicted"], matches["correct"]


def test_a_cut_off_entity_is_both_spurious_and_missed(nlp):
    text = "Gigi Simoni captain of Mercatone Uno"
    gold = doc(nlp, text, ents=["B-PER", "I-PER", "O", "O", "B-ORG", "I-ORG"])
    predicted = doc(nlp, text, ents=["B-PER", "I-PER", "B-LOC", "O", "B-ORG", "O"])
    scores = EntityTask().score([gold], [predicted], known=[])["all"]
    assert counts(scores) == (2, 3, 1)
    assert [scores["precision"], scores["recall"], scores["f1"]] == pytest.approx([1 / 3, 0.5, 0.4])


def test_accuracy_is_split_by_known_words_and_set_beside_the_baseline(nlp):
    add_tagger(nlp, fish="V", swim="V", Fish="V")
    train = [doc(nlp, "fish fish fish swim cats", tags=["V", "N", "N", "V", "N"])]
    test = [doc(nlp, "fish swim Fish dogs cod", tags=["N", "V", "V", "N", "N"])]
    evaluation = evaluate(nlp, test, train)
    accuracies = {
        system: [group["accuracy"] for group in scores.values()]
        for system, scores in evaluation["tag"].items()
    }
    assert accuracies == {"pipeline": [2 / 5, 1 / 2, 1 / 3], "baseline": [4 / 5, 1, 2 / 3]}
    assert "| unknown words |     3 |     33.3 |     66.7 |" in format_evaluation(evaluation)


def test_missing_tags_and_whitespace_are_not_scored(nlp):
    add_tagger(nlp, a="X", b="X")
    corpus = [doc(nlp, "a b \n", tags=["X", "", "_SP"])]
    scores = evaluate(nlp, corpus, corpus)["tag"]["pipeline"]
    assert scores["all"] == {"words": 1, "accuracy": 1}
    assert scores["unknown"] == {"words": 0, "accuracy": None}


def test_an_entity_on_unlabelled_tokens_is_not_judged(nlp):
    add_entities(nlp, Ada="PER", Bo="PER", Cy="PER")
    corpus = [doc(nlp, "Ada Bo Cy", ents=["B-PER", None, "O"]), doc(nlp, "Ada")]
    assert counts(evaluate(nlp, corpus, corpus)["entities"]["pipeline"]["all"]) == (1, 2, 1)


def test_the_baseline_opens_an_entity_at_a_stray_inside_label(nlp):
    add_entities(nlp, nothing="LOC")
    train = [doc(nlp, "go to New York", ents=["O", "O", "B-LOC", "I-LOC"])]
    labels = ["B-LOC", "I-LOC", "B-LOC", "O", "B-LOC"]
    starts = [True, False, True, False, False]
    test = [doc(nlp, "New York York to York", ents=labels, sent_starts=starts)]
    assert counts(evaluate(nlp, test, train)["entities"]["baseline"]["all"]) == (3, 3, 3)


def test_a_type_that_only_one_system_predicts_has_a_row(nlp):
    add_entities(nlp, to="ODD")
    corpus = [doc(nlp, "to Rome", ents=["O", "B-LOC"])]
    assert "| ODD " in format_evaluation(evaluate(nlp, corpus, corpus))


def test_a_span_group_is_scored_under_its_key(nlp):
    add_entities(nlp, "span_ruler", {"spans_key": "names"}, Ada="PER", met="PER")
    gold = doc(nlp, "Ada met Bo")
    gold.spans["names"] = [Span(gold, 0, 1, "PER"), Span(gold, 2, 3, "PER")]
    evaluation = evaluate(nlp, [gold], [gold])
    assert counts(evaluation["spans.names"]["pipeline"]["all"]) == (2, 2, 1)


def test_only_what_both_corpus_and_pipeline_have_is_scored(nlp):
    add_tagger(nlp, Ada="NNP")
    both = [doc(nlp, "Ada", tags=["NNP"], pos=["PROPN"], ents=["B-PER"])]
    entities = [doc(nlp, "Ada", ents=["B-PER"])]
    assert list(evaluate(nlp, both, both)) == ["tag"]
    assert "Baseline" not in format_evaluation(evaluate(nlp, both, entities))
    with pytest.raises(SeqlabError, match="predicts tag, and the test corpus has entities"):
        evaluate(nlp, entities, both)


def test_the_pipeline_sees_tokens_and_sentences_but_no_labels(nlp):
    gold = doc(nlp, "don't go Ada", tags=list("ABC"), ents=["O", "O", "B-PER"])
    gold[2].is_sent_start = True
    copy = without_labels(gold, spacy.blank("en").vocab)
    assert [[token.text for token in sent] for sent in copy.sents] == [["don't", "go"], ["Ada"]]
    assert not copy.has_annotation("TAG")
    assert not copy.has_annotation("ENT_IOB")


@Language.component("test_drop_last_token")
def drop_last_token(doc):
    return doc[:-1].as_doc()


def test_a_pipeline_that_changes_the_tokens_is_refused(nlp):
    nlp.add_pipe("test_drop_last_token")
    corpus = [doc(nlp, "a b", tags=["X", "X"])]
    with pytest.raises(SeqlabError, match="merges or splits"):
        evaluate(nlp, corpus, corpus)
