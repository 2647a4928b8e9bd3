import json

import pytest

TEXT = "Ada Okafor sings"
WORDS = TEXT.split()
SPAN = {"start": 0, "end": 10, "label": "PER"}
GUESS = {"start": 11, "end": 16, "label": "ACT"}
POINT = {"start": 0, "end": 9, "text": "Ada Okafor"}
BIOES = ["B-PER", "E-PER", "O"]
STANZA = [{"text": word, "ner": label} for word, label in zip(WORDS, BIOES, strict=True)]
SUBMITTED = {"values": {"who": {"value": [SPAN]}}, "status": "submitted"}
DRAFT = {"values": {"who": {"value": [GUESS]}}, "status": "draft"}
RECORDS = {
    "dataturks": {"content": TEXT, "annotation": [{"label": ["PER"], "points": [POINT]}]},
    "moved": {"content": TEXT, "annotation": [{"label": "PER", "points": [POINT | {"end": 10}]}]},
    "argilla 1": {"text": TEXT, "tokens": WORDS, "prediction": [GUESS], "annotation": [SPAN]},
    "tuples": {"text": TEXT, "tokens": WORDS, "annotation": [["PER", 0, 10]]},
    "feedback": {"fields": {"body": TEXT}, "responses": [SUBMITTED, DRAFT]},
    "argilla 2": {
        "fields": {"text": TEXT},
        "responses": {"who": [{"value": [SPAN], "user_id": "u"}]},
        "suggestions": {"who": {"value": [GUESS]}},
    },
    "flat": {"id": "1", "body": TEXT, "who.responses": [[SPAN]], "who.suggestion": [GUESS]},
    "gliner": {"tokenized_text": WORDS, "ner": [[0, 1, "PER"]]},
    "stanza": STANZA,
    "word objects": {"tokens": STANZA},
    "span group": {"text": TEXT, "spans": {"people": [SPAN]}},
    "any key": {"text": TEXT, "mentions": [SPAN]},
    "any list": {"tokens": WORDS, "gold": BIOES},
    "zero": {"tokens": WORDS, "tags": ["B-PER", "I-PER", 0]},
    "other": {"tokens": WORDS, "ner_tags": ["PER", "PER", "OTHER"]},
}


@pytest.mark.parametrize("tool", RECORDS)
def test_each_tool_is_read_as_lines_or_as_an_array(read, tool):
    record = RECORDS[tool]
    for content in [f"{json.dumps(record)}\n" * 2, json.dumps([record] * 2, indent=1)]:
        corpus = read(content)
        assert (corpus.words, corpus.entities) == ([WORDS] * 2, [[(0, 2, "PER")]] * 2)


@pytest.mark.parametrize(
    ("record", "key"),
    [
        (RECORDS["argilla 1"], "prediction"),
        (RECORDS["argilla 2"], "who.suggestion"),
        (RECORDS["flat"], "who.suggestion"),
        ({"text": TEXT, "prediction": [GUESS], "annotation": None}, "prediction"),
        ({"text": TEXT, "ents": [SPAN], "spans": {"acts": [GUESS]}}, "spans.acts"),
        ({"text": TEXT, "spans": [], "acts": [GUESS]}, "acts"),
        ({"data": {"text": TEXT}, "predictions": [{"result": [{"value": GUESS}]}]}, "predictions"),
        ({"tokens": WORDS, "ner_tags": BIOES, "inner": ["O", "O", "B-ACT"]}, "inner"),
        ({"tokens": WORDS, "ner_tags": BIOES, "labels": ["O", "O", "B-ACT"]}, "labels"),
    ],
)
def test_what_is_left_out_is_named_and_the_advice_reads_it(read, record, key):
    corpus = read(json.dumps(record))
    assert (2, 3, "ACT") not in (corpus.entities[0] or [])
    assert f"use --entities-from {key}" in corpus.warnings
    assert read(json.dumps(record), entities_from=key).entities == [[(2, 3, "ACT")]]


def test_relations_and_discarded_records_are_named(read):
    records = [{"text": TEXT, "spans": [SPAN], "relations": [{"head": 0}]}, {"status": "Discarded"}]
    corpus = read(json.dumps(records))
    assert 'left out "relations"' in corpus.warnings
    assert 'whose status is "Discarded"' in corpus.warnings


def test_an_answer_with_no_spans_is_not_the_lack_of_an_answer(read):
    answers = [{"who": [{"value": []}]}, {}]
    records = [{"fields": {"text": TEXT}, "responses": answer} for answer in answers]
    assert read(json.dumps(records)).entities == [[], None]


def test_spacy_s_entities_and_its_usual_group_are_read_together(read):
    record = {"text": TEXT, "ents": [SPAN], "spans": {"sc": [SPAN, SPAN | {"start": 4}]}}
    assert read(json.dumps(record)).entities == [[(0, 2, "PER"), (1, 2, "PER")]]


def test_an_option_names_the_outside_label(read):
    record = {"tokens": WORDS, "tags": ["who", "who", "none"]}
    assert read(json.dumps(record), outside="none").entities == [[(0, 2, "who")]]


def test_the_words_of_stanza_s_multiword_token_share_its_label(read):
    words = [{"id": 1, "text": "de", "upos": "ADP"}, {"id": 2, "text": "le", "upos": "DET"}]
    corpus = read(json.dumps([[{"id": [1, 2], "text": "du", "ner": "S-X"}, *words]]))
    assert (corpus.words, corpus.upos) == ([["de", "le"]], [["ADP", "DET"]])
    assert corpus.entities == [[(0, 2, "X")]]
