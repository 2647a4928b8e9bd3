import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.vocab import Vocab

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats import read_docs

TEXT = "Ada Okafor sings"
SPAN = {"start": 0, "end": 10, "label": "PER"}
TOKENS = [{"text": word} for word in TEXT.split()]
VALUE = {"start": 0, "end": 10, "text": "Ada Okafor", "labels": ["PER"]}
ANNOTATION = {"result": [{"type": "labels", "value": VALUE}]}
SPACY_2 = [{"orth": "Ada", "ner": "B-PER"}, {"orth": "Okafor", "ner": "L-PER"}]
RECORDS = [
    {"text": TEXT, "spans": [SPAN, SPAN], "tokens": TOKENS, "meta": {"score": 1}},
    {"tokens": TOKENS, "spans": [{"token_start": 0, "token_end": 1, "label": "PER"}]},
    {"id": 1, "data": TEXT, "label": [[0, 10, "PER"]]},
    {"text": TEXT, "entities": [{"label": "PER", "start_offset": 0, "end_offset": 10}]},
    {"text": TEXT, "ents": [SPAN], "spans": {}, "sents": [{"start": 0}, {"start": 4}]},
    {"data": {"id": "7", "body": TEXT}, "annotations": [ANNOTATION, {"was_cancelled": True}]},
    {"body": TEXT, "annotator": "kim", "ner": [VALUE]},
    [TEXT, {"entities": [[0, 10, "PER"]]}],
    {"words": TEXT.split(), "labels": ["B-PER", "I-PER", "O"]},
    {"paragraphs": [{"raw": TEXT, "sentences": [{"tokens": [*SPACY_2, {"orth": "sings"}]}]}]},
]


def jsonl(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.mark.parametrize("record", RECORDS)
def test_each_tool_is_read_as_lines_or_as_an_array(read, record):
    for content in [jsonl(record, record), json.dumps([record, record], indent=2)]:
        corpus = read(content)
        assert (corpus.words, corpus.entities) == ([TEXT.split()] * 2, [[(0, 2, "PER")]] * 2)


def test_an_object_may_hold_the_records(read):
    corpus = read(jsonl({"classes": ["PER"], "annotations": [RECORDS[7], None]}))
    assert corpus.entities == [[(0, 2, "PER")]]
    assert read(jsonl({"tokens": [["a"], ["b"]], "tags": [["DT"], ["NN"]]})).tags == [
        *[["DT"], ["NN"]]
    ]


def test_only_accepted_answers_are_labels(read):
    answers = [{"answer": answer} for answer in ["reject", "accept", "ignore"]]
    answers.append({"answer": "accept", "_view_id": "ner"})
    corpus = read(jsonl(*({"text": TEXT, "spans": [SPAN], **answer} for answer in answers)))
    assert corpus.unlabelled == [[], [2]]
    assert 'line 1: left out a record whose answer is "reject"' in corpus.warnings
    assert 'line 3: left out a record whose answer is "ignore"' in corpus.warnings


def test_no_spans_is_not_no_entities(read):
    task = {"data": {"text": TEXT}, "annotations": [], "predictions": [ANNOTATION]}
    corpus = read(jsonl({"text": TEXT}, task, {"text": TEXT, "spans": []}))
    assert corpus.entities == [None, None, []]
    assert read(jsonl({"tokens": ["a"], "spans": []})).entities == [[]]


@pytest.mark.parametrize(
    ("spans", "entities", "unknown", "warning"),
    [
        ([[3, 11, "X"]], [(1, 2, "X")], [], "trimmed"),
        ([[0, 7, "X"]], [], [0, 1], "a span cuts a token"),
        ([{**VALUE, "end": 3}], [], [0, 1, 2], "a span's offsets miss"),
    ],
)
def test_a_span_that_does_not_fit_is_reported(read, spans, entities, unknown, warning):
    corpus = read("\n" + jsonl({"text": TEXT, "label": spans}) * 2)
    assert (corpus.entities, corpus.unlabelled) == ([entities] * 2, [unknown] * 2)
    assert f"line 2: {warning}" in corpus.warnings
    assert "(2 in all)" in corpus.warnings
    assert "Other lines: 3." in corpus.warnings


def test_spans_that_overlap_are_all_kept(read):
    spans = [[4, 16, "Y"], [0, 3, "Z"], [0, 10, "X"], [0, 10, "X"]]
    corpus = read(jsonl({"text": TEXT, "label": spans}))
    assert corpus.entities == [[(0, 2, "X"), (0, 1, "Z"), (1, 3, "Y")]]
    assert corpus.unlabelled == [[]]


@pytest.mark.parametrize(
    ("text", "start"), [("🎉 🎉 to Rome", 7), ("🎉 🎉 to Rome", 9), ("Go\r\n\r\nto Rome", 7)]
)
def test_offsets_may_count_as_a_browser_does(save, text, start):
    (doc,) = read_docs(save(jsonl({"text": text, "label": [[start, start + 4, "LOC"]]})), Vocab())
    assert (doc.text, [span.text for span in doc.ents]) == (text, ["Rome"])


@pytest.mark.parametrize("names", ["O\nB-X\n", '["O", "B-X"]', '{"B-X": 1, "O": 0}'])
def test_numbers_take_their_names_from_options(read, tmp_path, names):
    content = jsonl({"tokens": list("abc"), "pos_tags": [1, 0, 0], "ner_tags": [1, 0, -100]})
    (tmp_path / "names").write_text(names)
    corpus = read(content, labels=str(tmp_path / "names"), tag_labels="NN,DT")
    assert (corpus.entities, corpus.unlabelled) == ([[(0, 1, "X")]], [[2]])
    assert corpus.tags == [["DT", "NN", "NN"]]
    assert 'left out "pos_tags"' in read(content, labels="O,B-X").warnings
    with pytest.raises(SeqlabError, match="the label 1 has no name"):
        read(content, labels="O")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"text": "a"}\n{"text": ' + "[" * 100_000, "line 2: .* limit of 100 levels"),
        ('[{"text": "a"},\n{"text": "b"}', "line 2: not complete JSON"),
        ('[{"text": "a"}, {"text": "b", "label": [[1, 0, "X"]]}]', "starts, in record 2"),
        ('{"text": "a", "label": ["happy"]}', "expected a span"),
        ('{"text": "a\\ud83d"}', "half of a character"),
        ('{"text": null, "spans": [], "answer": "accept"}', 'no "text"'),
        ('{"text": "🎉 a", "label": [[2, 40, "X"]]}', "the span 2-40 ends after"),
        ('{"id": 1}', 'no "text" and no "tokens"'),
    ],
    ids=lambda value: value[:20],
)
def test_a_broken_record_is_refused(read, content, message):
    with pytest.raises(SeqlabError, match=message):
        read(content)


def mutated(data, value):
    if not isinstance(value, dict | list) or not value or data.draw(st.integers(0, 5)) == 5:
        others = [None, True, 0, 3, -1, 2.5, "", " ", "🎉", "-", [], [[]], ["a"], {}, [{}], SPAN]
        return data.draw(st.sampled_from(others))
    copy = value.copy()
    key = data.draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
    copy[key] = mutated(data, value[key])
    return copy


@settings(max_examples=600)
@given(st.data(), st.sampled_from(RECORDS))
def test_any_value_anywhere_gives_docs_or_our_own_error(save, data, record):
    try:
        docs = list(read_docs(save(jsonl(RECORDS[0], mutated(data, record))), Vocab()))
    except SeqlabError:
        return
    assert all(map(len, docs))
