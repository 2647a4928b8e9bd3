import numpy as np
import pytest

from spacy_seqlab import SeqlabError
from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.features.embeddings.pretrained import Pretrained
from spacy_seqlab.features.embeddings.subwords import Subwords, subword_keys
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.features.encoding.scorer import TokenScorer
from spacy_seqlab.features.extractors.embeddings import Embeddings
from spacy_seqlab.features.extractors.word import Word
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.hash_table import KeyIndex
from spacy_seqlab.numeric.simd import aligned_rows

SUBWORDS = [" un", " und", "do", "o", "able", " Madrid", " M", "A", " the ", " cafe", " дом", "!"]


def pretrained(**settings):
    rows = np.random.default_rng(0).normal(size=(len(SUBWORDS), 6)).astype("f")
    return Pretrained(SUBWORDS, rows, **settings)


def pieces(word, **settings):
    found = (
        Subwords(KeyIndex(subword_keys(SUBWORDS)), **settings)
        .of(["o", word, ""])
        .select(np.array([1]))
    )
    return [SUBWORDS[number] for number in found.columns]


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("undoable", [" und", "o", "able"]),
        ("un-able", [" un", "able"]),
        ("MADRID", [" Madrid"]),
        ("madrid", [" Madrid"]),
        ("The", [" the "]),
        ("then", []),
        ("", []),
    ],
)
def test_a_word_is_cut_by_longest_match_in_its_best_case(word, expected):
    assert pieces(word) == expected


def test_words_are_spelled_as_the_source_had_them():
    assert pieces("CAFÉ", lowercase=True, strip_accents=True) == [" cafe"]
    assert pieces("CAFÉ", lowercase=True) == []


def kept(table):
    found = table.subwords.index.find(subword_keys(SUBWORDS)) >= 0
    return [subword for subword, is_kept in zip(SUBWORDS, found, strict=True) if is_kept]


def test_only_the_scripts_of_the_corpus_are_kept():
    assert kept(pretrained().reduced(["кот"], 4, 100)) == [" дом", "!"]
    assert set(SUBWORDS) - set(kept(pretrained().reduced(["cat"], 4, 100))) == {" дом"}
    assert kept(pretrained().reduced([], 4, 100)) == SUBWORDS


def test_a_full_table_keeps_the_words_of_the_corpus_and_then_the_commonest():
    assert kept(pretrained().reduced(["cafe"], 4, 3)) == [" un", " und", " cafe"]


def test_the_table_keeps_the_rows_near_each_other_that_were():
    rows = np.random.default_rng(0).normal(size=(500, 32)).astype("f")
    table = Pretrained([f" {n} " for n in range(500)], rows).reduced([], 32, 500)
    small, rows = table.steps * table.scales, rows - rows.mean(axis=0)
    assert np.corrcoef((small @ small.T).ravel(), (rows @ rows.T).ravel())[0, 1] > 0.98


@pytest.fixture(params=[0, 2])
def encoder(request):
    corpus = Whole(Tokens.from_sentences([["undo", "the", "cafe"], ["Madrid"]]))
    rows = Embeddings(window=[-1, 0, 2], context=request.param).reading(pretrained())
    extractors = {"word": Word(), "rows": rows}
    whole = TokenEncoder.start(extractors, corpus).grown(corpus)
    return whole.keep_features(np.random.default_rng(0).permutation(len(whole))[5:])


def random_rows(count):
    rows = aligned_rows(count, 16, np.float32)
    rows[:] = np.random.default_rng(count).normal(size=rows.shape)
    return rows


def test_dense_products_equal_those_of_the_same_values_spelled_out(encoder):
    tokens = Tokens.from_sentences([["the", "unable", "xyz", "the"], [], ["MADRID", "undo"]])
    matrix, weights = encoder.matrix(tokens), random_rows(len(encoder))
    sparse = FeatureMatrix(matrix.token_keys, matrix.all_key_features, matrix.bounds)
    assert np.allclose(TokenScorer(encoder, weights)(tokens), sparse.scores(weights), atol=1e-4)

    some = np.arange(len(encoder))[::-2]
    matrix, sparse = matrix.keep_features(some), sparse.keep_features(some)
    weights, by_token = random_rows(len(some)), random_rows(len(tokens))
    assert np.allclose(matrix.scores(weights), sparse.scores(weights), atol=1e-4)
    assert np.allclose(matrix.feature_sums(by_token), sparse.feature_sums(by_token), atol=1e-4)


def test_text_with_no_tokens_has_no_scores(encoder):
    scores = TokenScorer(encoder, random_rows(len(encoder)))(Tokens.from_sentences([]))
    assert scores.shape == (0, 16)


def test_the_context_is_the_sum_of_the_near_words_in_the_sentence():
    sentences = [["undo", "the", "cafe", "the", "Madrid"], ["the", "undo"]]
    corpus = Whole(Tokens.from_sentences(sentences))
    extractors = {"word": Word(), "rows": Embeddings(window=[1], context=2).reading(pretrained())}
    encoder = TokenEncoder.start(extractors, corpus).grown(corpus)
    matrix = encoder.matrix(Tokens.from_sentences(sentences))
    values = matrix.token_keys.times_sparse(matrix.all_key_features)
    wanted = [encoder.names.index(f"context:embedding[{n}]") for n in range(3)]
    table = aligned_rows(len(encoder), 16, np.float32)
    table[:], table[wanted, range(3)] = 0, 1
    found = values.times(table)[:, :3]
    vectors = encoder.extractors["rows"].vectors
    near = [words[max(0, at - 2) : at + 3] for words in sentences for at in range(len(words))]
    expected = [vectors(words).sum(axis=0)[:3] * 0.8 / 5**0.5 for words in near]
    assert np.allclose(found, expected, atol=1e-5)
    # Five words' values are summed, so that training a sentence at a time stores them once.
    assert np.diff(values.bounds).max() <= 1 + 2 * encoder.extractors["rows"].size


@pytest.mark.parametrize("context", [-1, 101, 1.5, "8"])
def test_a_wrong_context_is_refused(context):
    with pytest.raises(SeqlabError, match="Give a whole number from 0 to 100"):
        Embeddings(context=context)
