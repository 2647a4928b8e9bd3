import numpy as np
import pytest

from spacy_seqlab.features.encoding.dicts import DictEncoder
from spacy_seqlab.features.encoding.templates import TemplatedSequence, Templates, score_templated

WORDS = Templates(("word", "tag"), {"word": "word", "tag word": "tag word"})
MARKS = Templates(("mark",), {"mark": "mark"})


def sequence(*words):
    rows = [(word, "N") for word in words]
    return TemplatedSequence([(WORDS, rows), (MARKS, [("!",)]), (WORDS, []), (WORDS, rows[:1])])


def test_a_name_is_its_template_and_its_fields():
    word = ["word={0}", "tag word=N {0}"]
    assert list(sequence("{0}")) == [word, ["mark=!"], word]
    assert len(sequence("a", "b")) == 4


@pytest.mark.parametrize(("word", "is_quick"), [("日本", True), ("", True), ("a\0b", False)])
def test_scores_are_those_of_the_names(word, is_quick):
    seen = [sequence("a", word), sequence(*map(str, range(1500)))]
    encoder, sequences = DictEncoder.fit(seen)[0], [*seen, sequence("unseen", word)]
    weights = np.random.default_rng(0).normal(size=(len(encoder), 16)).astype(np.float32)
    expected = encoder.matrix(sequences).scores(weights)
    assert score_templated(sequences, encoder.index, weights, np.empty_like(expected)) == is_quick
    np.testing.assert_array_equal(encoder.scores(sequences, weights), expected)
