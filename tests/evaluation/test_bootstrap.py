import numpy as np
import pytest
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_seqlab.evaluation.bootstrap import bootstrap, sentence_counts
from spacy_seqlab.evaluation.tasks import EntityTask, TagTask, judged_answers


def doc(**labels):
    return Doc(Vocab(), list("abcde"), sent_starts=[True, False, True, False, False], **labels)


def counted(task, gold, predicted):
    return sentence_counts(task, [gold], *judged_answers(task, [gold], [predicted])).tolist()


def test_the_interval_is_seeded_and_as_wide_as_sentences_vary():
    # 400 sentences of ten words, each all right or all wrong: the standard error is 0.025.
    counts = np.array([[10, 10], [0, 10]] * 200)
    assert bootstrap(counts) == pytest.approx((0.5, 0.451, 0.549), abs=0.006)
    assert bootstrap(counts) == bootstrap(counts)


def test_samples_with_nothing_to_score_do_not_count_as_zero():
    assert bootstrap(np.array([[2, 2], [0, 0]])) == (1, 1, 1)


def test_words_with_no_gold_tag_are_not_counted():
    gold, predicted = doc(tags=["A", "B", "", "A", "A"]), doc(tags=["A", "A", "", "A", "A"])
    assert counted(TagTask("tag"), gold, predicted) == [[1, 2], [2, 2]]


def test_a_guess_on_an_unlabelled_token_is_not_counted():
    gold = doc(ents=["B-X", "I-X", "B-X", None, "O"])
    predicted = doc(ents=["B-X", "I-X", "B-Y", "B-X", "B-X"])
    assert counted(EntityTask(), gold, predicted) == [[2, 2], [0, 3]]
