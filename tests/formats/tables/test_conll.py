from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_seqlab import SeqlabError

WORDS = ["Ada", "Okafor", "sings", "old", "songs", "."]
TAGS = ["NNP", "NNP", "VBZ", "JJ", "NNS", "."]
UPOS = ["PROPN", "PROPN", "VERB", "ADJ", "NOUN", "PUNCT"]
LEMMAS = ["Ada", "Okafor", "sing", "old", "song", "."]
CHUNKS = ["B-NP", "I-NP", "B-VP", "B-NP", "I-NP", "O"]
LABELS = ["B-PER", "I-PER", "O", "O", "O", "O"]
NUMBERS = list("123456")


def table(*columns, separator="\t"):
    return "".join(separator.join(row) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize("separator", ["\t", "  "])
def test_columns_are_found_in_any_order(read, separator):
    for columns in permutations([WORDS, TAGS, UPOS, LABELS, CHUNKS]):
        corpus = read(table(NUMBERS, *columns, separator=separator))
        assert (corpus.words, corpus.tags, corpus.upos) == ([WORDS], [TAGS], [UPOS])
        assert corpus.entities == [[(0, 2, "PER")]]


def test_lemmas_and_features_are_not_tags(read):
    corpus = read(table(WORDS, LEMMAS, ["Number=Sing"] * 6, LABELS))
    assert (corpus.words, corpus.tags) == ([WORDS], [None])


def test_columns_of_notes_are_not_labels(read):
    corpus = read(table(WORDS, LABELS, ["B-OTH", *"-----"], ["kim", "kim", *"----"]))
    assert (corpus.tags, corpus.entities) == ([None], [[(0, 2, "PER")]])


def test_tags_in_small_letters_are_tags(read):
    tags = [tag.lower() for tag in TAGS]
    assert read(table(WORDS, tags)).tags == [tags]


def test_chunks_alone_are_the_entities(read):
    assert read(table(WORDS, CHUNKS)).entities == [[(0, 2, "NP"), (2, 3, "VP"), (3, 5, "NP")]]


@pytest.mark.parametrize(
    ("columns", "cause", "names"),
    [
        ([WORDS, LABELS, LABELS], "columns 2 and 3 could each be the entity", "word,_,entity"),
        ([WORDS, TAGS, TAGS[::-1]], "columns 2 and 3 could each be the tag", "word,tag,_"),
        ([WORDS, list("120000")], "no column of tags or entities", "word,tag"),
        ([list("aabbcd"), WORDS], "which column holds the words", "tag,word"),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, columns, cause, names):
    with pytest.raises(SeqlabError, match=f"(?s){cause}.*--columns"):
        read(table(*columns))
    assert read(table(*columns), columns=names).words == [WORDS]


@pytest.mark.parametrize("header", ["Tag\tWord\tPOS\n", "My corpus\n\nner_tags\ttokens\txpos\n"])
@pytest.mark.parametrize("columns", [None, "entity,word,tag"])
def test_a_header_and_its_title_and_repeats_are_not_tokens(read, header, columns):
    body = table(LABELS, WORDS, TAGS)
    corpus = read(f"{header}{body}\n{header.splitlines()[-1]}\n{body}", columns=columns)
    assert (corpus.words, corpus.tags) == ([WORDS] * 2, [TAGS] * 2)


def test_what_may_be_a_title_gets_a_warning(read):
    assert "if it is a title" in read("My corpus\t\n" + table(WORDS, TAGS)).warnings


def test_a_first_word_that_could_name_a_column_is_a_token(read):
    assert read("Word NN\ntag NN\n").words == [["Word", "tag"]]


def test_conllu_plus_names_its_columns(read):
    corpus = read("# global.columns = ID LEMMA FORM NER\n" + table(NUMBERS, LEMMAS, WORDS, LABELS))
    assert corpus.words == [WORDS]


@pytest.mark.parametrize("separator", ["\t", " "])
@pytest.mark.parametrize(
    "word", ["#", "#tag", "NA", '"', "1/2", "_", "-", "O", "10 000", "10\xa0000", "New York", "="]
)
def test_an_awkward_token_stays_a_token(read, word, separator):
    words = [word, *WORDS[1:-1], word]
    corpus = read(table(words, TAGS, LABELS, separator=separator))
    assert (corpus.words, corpus.tags) == ([words], [TAGS])


def test_a_space_is_a_token_between_tabs(read):
    assert read("a\tO\n \tO\nb\tB-X\n").words == [["a", " ", "b"]]


def test_comments_give_documents_and_spaces(read):
    corpus = read(
        "# made for a test, in 2 columns\n# newdoc\n# text = Hi, you\nHi UH\n, ,\nyou PRP\n\n"
        "Go VB\n# newdoc id = 2\nStop VB\n-DOCSTART- -X-\nWait VB\n"
    )
    assert [len(sentences) for sentences in corpus.documents] == [2, 1, 1]
    assert corpus.spaces == [[False, True, True], None, None, None]


@pytest.mark.parametrize(
    "content",
    [
        "1\ta\tO\n2\tb\tB-X\n1\tc\tO\n2\td\tO\n",
        "7\ta\tO\n7\tb\tB-X\n8\tc\tO\n8\td\tO\n",
        "Sentence #\tWord\tTag\nS1\ta\tO\n\tb\tB-X\nS2\tc\tO\n\td\tO\n",
    ],
)
def test_numbers_end_sentences_where_no_blank_line_does(read, content):
    assert read(content).words == [["a", "b"], ["c", "d"]]


@pytest.mark.parametrize(
    "content",
    [
        'say\tO\n""""\tO\nAda\tB-PER\n',
        '"say"\t"O"\n""""\t"O"\n"Ada"\t"B-PER"\n',
        'say\t\tO\n"\t\t\tO\nAda\tB-PER\n',
        'say\tO\t\n" O\nAda \t B-PER\n',
    ],
)
def test_spreadsheet_quotes_and_stray_tabs_are_undone(read, content):
    corpus = read(content)
    assert (corpus.words, corpus.entities) == ([["say", '"', "Ada"]], [[(2, 3, "PER")]])


def test_any_character_can_be_the_separator(read):
    with pytest.raises(SeqlabError, match="--separator"):
        read(table(WORDS, TAGS, separator="!"))
    assert read(table(WORDS, TAGS, separator="!"), separator="!").tags == [TAGS]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("two NN O lines NN O", "expected 3 columns, found 6"),
        ("word NN NN O", "expected 3 columns, found 4"),
        ("#tag O", "expected 3 columns, found 2"),
    ],
)
def test_a_row_that_does_not_fit_is_refused(read, line, message):
    with pytest.raises(SeqlabError, match=f"line 6: {message}"):
        read(f"a DT O\nbig JJ O\nred JJ O\ncat NN O\n\n{line}\n")


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Begriff\tKlasse", [WORDS, LABELS]),
        ("Nr\tForma\tCat", [NUMBERS, WORDS, TAGS]),
        ("слово\tчасть", [WORDS, UPOS]),
    ],
)
def test_a_header_of_unknown_names_is_told_by_the_rows_below(read, header, columns):
    corpus = read(f"{header}\n{table(*columns)}\n{table(*columns)}")
    assert corpus.words == [WORDS] * 2
    assert "as a header: use --no-header" in corpus.warnings


def test_a_row_that_may_be_a_header_needs_an_option(read):
    content = "Term\tCategory\n" + table(WORDS, TAGS) * 2
    with pytest.raises(SeqlabError, match=r"(?s)line 1: cannot tell.*--header or --no-header"):
        read(content)
    assert read(content, header=True).words == [WORDS * 2]
    assert read(content, header=False).words == [["Term", *WORDS * 2]]


def test_a_first_row_with_the_only_entity_is_a_token(read):
    corpus = read("Ada\tB-PER\n" + "".join(f"w{n}\tO\n" for n in range(12)))
    assert corpus.words[0][0] == "Ada"
    assert "header" not in corpus.warnings


def test_swapped_columns_get_a_warning(read):
    corpus = read("".join(f"w{n}\tNN\n" for n in range(300)), columns="tag,word")
    assert "more kinds of tag than of word" in corpus.warnings


PIECES = ["a", "O", "B-X", "1", "1-2", "#", "_", '"', "word", "tag", "²", " ", "\t", "\n", "\n\n"]


@settings(max_examples=400)
@given(
    st.binary() | st.lists(st.sampled_from(PIECES), max_size=40).map("".join),
    st.sampled_from([{}, {"format": "conll"}, {"format": "conllu"}, {"columns": "word,entity"}]),
)
def test_any_bytes_give_a_corpus_or_our_own_error(read, content, options):
    try:
        corpus = read(content, **options)
    except SeqlabError:
        return
    assert all(words and all(words) for words in corpus.words)
