import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab import SeqlabError
from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.features.encoding.scorer import TokenScorer
from spacy_seqlab.features.extractors.affixes import Affixes
from spacy_seqlab.features.extractors.casing import Casing
from spacy_seqlab.features.extractors.collocations import Collocations
from spacy_seqlab.features.extractors.gazetteers import Gazetteers
from spacy_seqlab.features.extractors.ngrams import CharacterNGrams
from spacy_seqlab.features.extractors.runs import Runs
from spacy_seqlab.features.extractors.shape import Shape
from spacy_seqlab.features.extractors.word import Word
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.simd import pad_rows
from spacy_seqlab.storage import pack, unpacked


def tokens_of(text):
    return Tokens.from_sentences([sentence.split() for sentence in text.split("|")])


def features_of(encoder, matrix):
    counts = matrix.scores(pad_rows(np.eye(len(encoder)), 0, np.float32))
    return [{encoder.names[feature] for feature in np.flatnonzero(row)} for row in counts]


def test_windows_stop_at_the_edges_of_sentences():
    tokens = tokens_of("a b | | c")
    encoder = TokenEncoder.start({"w": Word(window=[-1, 0, 2])}, Whole(tokens)).grown(Whole(tokens))
    matrix = encoder.matrix(tokens)
    assert features_of(encoder, matrix) == [
        {"-1:(edge)", "word=a", "+2:(edge)"},
        {"-1:word=a", "word=b", "+2:(edge)"},
        {"-1:(edge)", "word=c", "+2:(edge)"},
    ]


def test_extractors_keep_their_own_windows_on_new_words():
    tokens = tokens_of("ab cd")
    extractors = {"w": Word(), "s": Affixes(window=[1], prefixes=[], suffixes=[1])}
    encoder = TokenEncoder.start(extractors, Whole(tokens)).grown(Whole(tokens))
    found = features_of(encoder, encoder.matrix(tokens_of("ab xd")))
    assert found == [{"word=ab", "+1:suffix=d"}, {"+1:(edge)"}]


def test_runs_must_be_common():
    corpus = Whole(tokens_of("A b | a b c | c"))
    encoder = TokenEncoder.start({"pairs": Runs(parts=["lower", "lower"])}, corpus).grown(corpus)
    pair, last = {"lower|lower=a b"}, {"lower|lower=c (edge)"}
    found = features_of(encoder, encoder.matrix(corpus.part))
    assert found == [pair, set(), pair, set(), last, last]


def test_runs_combine_what_other_extractors_say_of_new_words():
    ending = Affixes(window=[], prefixes=[], suffixes=[2])
    runs = Runs(parts=["ending", "lower"], min_count=1)
    tokens = tokens_of("walked to")
    encoder = TokenEncoder.start({"ending": ending, "runs": runs}, Whole(tokens)).grown(
        Whole(tokens)
    )
    found = features_of(encoder, encoder.matrix(tokens_of("moved to moved")))
    assert found == [{"ending|lower=ed to"}, set(), set()]
    with pytest.raises(SeqlabError, match=r"features\.runs is made from features\.ending"):
        TokenEncoder.start({"runs": runs}, Whole(tokens))


@given(st.lists(st.text("aAßİΣς1-\0\u0301東😀", min_size=1, max_size=6), min_size=1, max_size=8))
def test_looking_names_up_finds_those_that_training_spelled(words):
    extractors = {
        "a": Affixes(),
        "b": Affixes(prefixes=[1]),
        "w": Word(),
        "s": Shape(),
        "n": CharacterNGrams(),
    }
    tokens = Tokens.from_sentences([words])
    encoder = TokenEncoder.start(extractors, Whole(tokens)).grown(Whole(tokens))
    matrix = encoder.matrix(tokens)
    weights = pad_rows(np.eye(len(encoder)), 0, np.float32)
    assert (encoder.matrix(tokens).scores(weights) == matrix.scores(weights)).all()


@pytest.fixture
def encoder():
    extractors = {
        "word": Word(window=[-2, 0, 1], lower=True),
        "affixes": Affixes(window=[-1, 0]),
        "pairs": Runs(parts=["lower", "lower"], window=[-1, 0], min_count=1),
        "ending": Affixes(window=[], prefixes=[], suffixes=[2]),
        "endings": Runs(parts=["ending", "lower"], window=[-1, 0], min_count=1),
        "trios": Runs(parts=["lower", "ending", "spacing"], window=[-2, 1], min_count=1),
        "casing": Casing(),
        "collocations": Collocations(min_count=1),
        "lists": Gazetteers().with_lists({"city": [["New", "York"], ["Oslo"]]}),
    }
    tokens = tokens_of("She walked to New York | He talked to her | to New York")
    return TokenEncoder.start(extractors, Whole(tokens)).grown(Whole(tokens))


@pytest.mark.parametrize("step", [1, 3])
@pytest.mark.parametrize(
    "text", ["He stalked to new York | | Oslo | 東京 to her stalked | " * 20, "to her", ""], ids=len
)
def test_the_scorer_equals_the_matrix_after_pruning_and_saving(encoder, text, step):
    kept = np.arange(0, len(encoder), step)
    weights = np.zeros((len(encoder), 20))
    weights[kept] = np.random.default_rng(0).normal(size=(len(kept), 20))
    expected = encoder.matrix(tokens_of(text)).scores(pad_rows(weights, 0, np.float32))
    with unpacked(pack(encoder.keep_features(kept).state()), "test") as state:
        loaded = TokenEncoder.restore(state, len(kept), encoder.extractors)
    scorer = TokenScorer(loaded, pad_rows(weights[kept], 0, np.float32))
    np.testing.assert_allclose(scorer(tokens_of(text)), expected, atol=1e-5)


@given(st.lists(st.text("abAİ東", min_size=1, max_size=30), min_size=1, max_size=5))
def test_a_new_word_has_each_of_its_known_ngrams_once(words):
    extractor, tokens = (
        CharacterNGrams(lengths=[2, 1, 2, 3, 24, 25]),
        tokens_of("abab a東b " + "a" * 30),
    )
    encoder = TokenEncoder.start({"n": extractor}, Whole(tokens)).grown(Whole(tokens))
    scorer = TokenScorer(encoder, pad_rows(np.eye(len(encoder)), 0, np.float32))
    for word, counts in zip(words, scorer(Tokens.from_sentences([words])), strict=True):
        names = extractor.describe(word)
        assert counts[: len(encoder)].tolist() == list(map(names.count, encoder.names))


def test_old_features_keep_their_numbers_when_more_text_comes(encoder):
    grown = encoder.grown(Whole(tokens_of("They flew to Oslo")))
    assert grown.names[: len(encoder)] == encoder.names
    assert "lower=flew" in grown.names


def test_saved_settings_win_over_the_config(encoder):
    loaded = TokenEncoder.restore(
        encoder.state(), len(encoder), encoder.extractors | {"word": Word()}
    )
    assert loaded.extractors["word"] == encoder.extractors["word"]
    with pytest.raises(SeqlabError, match=r"trained with features\.affixes"):
        TokenEncoder.restore(encoder.state(), len(encoder), {})
