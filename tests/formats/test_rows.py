import csv
import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats.records.literals import parse_literal

WORDS, LABELS = ["Ada", "Okafor", "sings"], ["B-PER", "I-PER", "O"]
TEXT = " ".join(WORDS)
VALUE = {"start": 0, "end": 10, "text": "Ada Okafor", "labels": ["PER"]}


def table(*rows, delimiter=","):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows(rows)
    return stream.getvalue()


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (["tokens", "ner_tags"], [WORDS, LABELS]),
        (["", "Words", "Gold"], [0, json.dumps(WORDS), json.dumps(LABELS)]),
        (["tokens", "tags"], ["['Ada' 'Okafor'\n 'sings']", "['B-PER' 'I-PER' 'O']"]),
        (["Sentence", "Tag"], [TEXT, LABELS]),
        (["labels", "text"], [" ".join(LABELS), TEXT]),
        (["sentence", "word_labels"], [TEXT, ",".join(LABELS)]),
        (None, [TEXT, " ".join(LABELS)]),
        (None, [WORDS, LABELS]),
        (["annotator", "ner", "body"], [1, json.dumps([VALUE]), TEXT]),
        (["text", "annotations"], [TEXT, {"entities": [(0, 10, "PER")]}]),
    ],
)
def test_each_spelling_of_a_sentence_a_row(read, header, row, delimiter):
    content = table(*filter(None, [header, row, row]), delimiter=delimiter)
    for format_ in [None, "csv", "rows"]:
        corpus = read(content, format=format_)
        assert (corpus.words, corpus.entities) == ([WORDS] * 2, [[(0, 2, "PER")]] * 2)


def test_numbers_in_cells_take_their_names(read):
    content = table(["tokens", "ner_tags"], [WORDS, "[1 2 0]"])
    assert read(content, labels="O,B-PER,I-PER").entities == [[(0, 2, "PER")]]


def test_label_studio_leaves_the_cell_empty_for_no_entities(read):
    rows = [["annotation_id", "who", "text"], [1, json.dumps([VALUE]), TEXT], [2, "", "We rest"]]
    assert read(table(*rows)).entities == [[(0, 2, "PER")], []]


@pytest.mark.parametrize("name", ["word", "Wort"])
@pytest.mark.parametrize("sentence", [TEXT, "Sentence: 1"])
def test_a_table_of_tokens_may_repeat_the_sentence(read, name, sentence):
    rows = [[sentence, word, label] for word, label in zip(WORDS, LABELS, strict=True)]
    assert read(table(["sentence", name, "ner"], *rows)).words == [WORDS]


def test_two_columns_of_names_are_not_a_sentence_and_its_labels(read):
    rows = [["Part 1", "DOC 1", word, label] for word, label in zip(WORDS, LABELS, strict=True)]
    assert read(table(["sentence", "doc", "Wort", "ner"], *rows)).words == [WORDS]


def test_a_text_with_spans_needs_no_spaces(read):
    corpus = read(table(["text", "label"], ["我住北京", [[2, 4, "LOC"]]]), lang="zh")
    assert corpus.entities == [[(2, 4, "LOC")]]


def test_a_column_is_chosen_by_its_name_in_the_header(read):
    content = table(["tokens", "ner", "Second Try"], [WORDS, LABELS, ["O", "O", "B-X"]])
    assert "--entities-from second_try" in read(content).warnings
    for name in ["second_try", "Second Try"]:
        assert read(content, entities_from=name).entities == [[(2, 3, "X")]]


def test_lists_are_not_taken_for_text_beside_a_cell_that_is_no_list(read):
    with pytest.raises(SeqlabError, match=r"line 3: cannot read the list"):
        read(table(["tokens", "ner"], [WORDS, LABELS], [f"*{WORDS}", LABELS]))


def test_a_row_whose_labels_do_not_line_up_is_left_out(read):
    rows = [["text", "tags"], [TEXT, LABELS], ["We all rest", LABELS], ["We rest", LABELS]]
    corpus = read(table(*rows))
    assert len(corpus.words) == 2
    assert "line 4: left out a row" in corpus.warnings


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("[" * 101 + "]" * 101, "limit of 100 levels"),
        ("['O' ... 'O']", "NumPy cut it short"),
        ("['O', 'O]", "do not pair up"),
        ("['O']", "3 tokens and 1 label"),
    ],
    ids=lambda value: value[:12],
)
def test_a_broken_cell_is_refused(read, cell, message):
    with pytest.raises(SeqlabError, match=f"line 3: .*{message}"):
        read(table(["tokens", "tags"], [WORDS, LABELS], [WORDS, cell]))


def test_labels_that_cannot_be_placed_are_refused(read):
    rows = [[1, TEXT, "PER: Ada | PER: Okafor | ACT: sings"], [2, "We met in Rome", "LOC: Rome"]]
    with pytest.raises(SeqlabError, match="whole sentences, and no column has labels"):
        read(table(["id", "text", "entities"], *rows))


LEAVES = st.none() | st.booleans() | st.integers(-999, 999) | st.text()


@given(st.lists(st.recursive(LEAVES, lambda v: st.lists(v) | st.dictionaries(st.text(), v))))
def test_cells_read_back_as_python_and_json_print_them(value):
    assert parse_literal(repr(value)) == parse_literal(json.dumps(value)) == value
