import numpy as np
import pytest
from spacy.strings import get_string_id

from spacy_seqlab import SeqlabError
from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.features.extractors.affixes import Affixes
from spacy_seqlab.features.extractors.casing import Casing
from spacy_seqlab.features.extractors.collocations import Collocations
from spacy_seqlab.features.extractors.gazetteers import Gazetteers
from spacy_seqlab.features.extractors.ngrams import CharacterNGrams
from spacy_seqlab.features.extractors.orthography import Orthography
from spacy_seqlab.features.extractors.runs import Runs
from spacy_seqlab.features.extractors.shape import Shape
from spacy_seqlab.features.extractors.word import Word
from spacy_seqlab.features.tokens import Tokens


def tokens_of(text):
    return Tokens.from_sentences([sentence.split() for sentence in text.split("|")])


def described(extractor, tokens):
    slots = extractor.names_in(extractor.describe_at(tokens, np.arange(len(tokens))))
    return [" ".join(filter(None, names)) for names in zip(*slots, strict=True)]


def test_tokens_have_spacys_ids():
    words = ["The", "the", "NOUN", "ÉTÉ", "", "The"]
    tokens = Tokens.from_sentences([words[:2], [], words[2:]])
    assert tokens.words.tolist() == list(map(get_string_id, words))
    assert tokens.texts(tokens.words) == words
    assert tokens.texts(tokens.lower) == [word.lower() for word in words]
    assert tokens.bounds.tolist() == [0, 2, 2, 6]
    assert len(Tokens.from_sentences([])) == 0


@pytest.mark.parametrize(
    ("extractor", "word", "expected"),
    [
        (Word(), "Москва", "word=Москва"),
        (Word(lower=True), "Москва", "lower=москва"),
        (Affixes(prefixes=[1], suffixes=[2, 6, 7]), "Москва", "prefix=м suffix=ва suffix=москва"),
        (Affixes(), "北京", "prefix=北 prefix=北京 suffix=京 suffix=北京"),
        (Shape(), "McDonald's", "shape=XxXxxxx'x"),
        (Shape(short=True), "McDonald's", "short_shape=XxXx'x"),
        (Shape(), "Αθήνα-2004", "shape=Xxxxx-dddd"),
        (Shape(), "Cafe\u0301", "shape=Xxxx"),
        (Shape(short=True), "東京タワの", "short_shape=漢アあ"),
        (Shape(), "عام٢٠", "shape=aaadd"),
        (Shape(), "भारत", "shape=aaa"),
        (CharacterNGrams(), "Banana", "letters=ban letters=ana letters=nan"),
        (Orthography(), "Émile", "case=title"),
        (Orthography(), "I", "case=title"),
        (Orthography(), "iPhone", "case=mixed"),
        (Orthography(), "ТУ-154", "case=upper has_digit has_hyphen"),
        (Orthography(), "٢٠", "case=none digits"),
        (Orthography(), "。", "case=none punctuation"),
        (Orthography(), "भारत", "case=none"),
    ],
)
def test_word_features(extractor, word, expected):
    assert extractor.describe(word) == expected.split()


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("in New York City now", "- first middle last -"),
        ("New York Times", "first last -"),
        ("York New York New", "only first last -"),
        ("New | York", "- only"),
        ("York upon Avon", "only - -"),
        ("new york", "- -"),
    ],
)
def test_gazetteers_take_the_longest_match_in_a_sentence(text, places):
    phrases = ["New York", "New York City", "York", "York upon Thames"]
    lists = {"city": [phrase.split() for phrase in phrases]}
    found = described(Gazetteers(ignore_case=False).with_lists(lists), tokens_of(text))
    assert [names.removeprefix("city=") or "-" for names in found] == places.split()


def test_gazetteers_fold_case_and_keep_lists_apart():
    extractor = Gazetteers().with_lists({"a": [["Köln"]], "b": [["FC", "Köln"]]})
    assert described(extractor, tokens_of("Köln fc KÖLN")) == [
        "a=only a(any case)=only",
        "b(any case)=first",
        "a(any case)=only b(any case)=last",
    ]


def test_pairs_stay_in_their_sentence():
    found = described(Runs(parts=["lower", "lower"]), tokens_of("A b | a b c"))
    names = [name.removeprefix("lower|lower=") for name in found]
    assert names == ["a b", "b (edge)", "a b", "b c", "c (edge)"]


def test_tags_come_in_runs():
    tokens = tokens_of("DT NN | VB")
    tokens.tags = tokens.words
    assert described(Runs(parts=["tag", "lower"], min_count=1), tokens) == [
        "tag|lower=DT nn",
        "tag|lower=NN (edge)",
        "tag|lower=VB (edge)",
    ]


def test_casing_counts_only_the_other_spelling_and_no_first_capital():
    extractor = Casing()
    extractor.fit(Whole(tokens_of("Will will will | will see Bush | See a bush")))
    assert described(extractor, tokens_of("Will will bush see Oslo 7")) == [
        "title_in_other_case=sometimes",
        "lower_in_other_case=never",
        "lower_in_other_case=rarely",
        "lower_in_other_case=never",
        "title_in_other_case=never",
        "",
    ]


def test_collocations_are_ranked_by_mutual_information():
    pairs = ["hong kong"] * 3 + ["ice cream"] * 4 + ["of the"] * 9 + ["the of"] * 3 + ["so rare"]
    extractor = Collocations(top=3)
    extractor.fit(Whole(tokens_of("|".join(pairs))))
    found = described(
        extractor, tokens_of("Hong Kong | ice cream | of the | so rare | ice | cream")
    )
    strengths = [names.removeprefix("collocation=") for names in found]
    assert strengths == ["strong", "", "medium", "", "weak", *[""] * 5]


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (Word, "window", 2),
        (Word, "window", [0.5]),
        (Shape, "window", [1000]),
        (Affixes, "suffixes", [0]),
        (Runs, "parts", []),
        (Collocations, "top", 0),
    ],
)
def test_a_bad_setting_is_named(kind, name, value):
    with pytest.raises(SeqlabError, match=f"{kind.__name__} has {name} ="):
        kind(**{name: value})
