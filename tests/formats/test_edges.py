"""Spans that start or end inside a token."""

import json

import pytest


def record(marked):
    start, end = marked.index("["), marked.index("]") - 1
    text = marked.replace("[", "").replace("]", "")
    return json.dumps({"text": text, "label": [[start, end, "X"]]})


@pytest.mark.parametrize(
    ("marked", "entity", "warning"),
    [
        ("my skills;[java] too", "java", "split a token"),
        ("in C++/[Java]/Go", "Java", "split a token"),
        ("from 2015_[2018]", "2018", "split a token"),
        ("at [Oslo]2018 then", "Oslo", "split a token"),
        ("at the[Oslo Museum]Today", "Oslo Museum", "split a token"),
        ("我在[北京]工作", "北京", "split a token"),
        ("met [Ada Okafo]r today", "Ada Okafor", "moved the edge"),
        ("met O[kafor] today", "Okafor", "moved the edge"),
        ("met [Ada t]oday", "Ada", "moved the edge"),
        ("me[t  Ada] today", "Ada", "moved the edge"),
        ("met [Oka]for today", None, "a span cuts a token"),
        ("[서울특별시]에 간다", None, "a span cuts a token"),
    ],
)
def test_a_span_is_saved_if_its_edge_is_natural_or_a_slip(read, marked, entity, warning):
    corpus = read(record(marked))
    pieces = zip(corpus.words[0], corpus.spaces[0], strict=True)
    words = [word + " " * space for word, space in pieces]
    assert "".join(words) == json.loads(record(marked))["text"]
    found = ["".join(words[start:end]).strip() for start, end, _ in corpus.entities[0]]
    assert found == ([entity] if entity else [])
    assert bool(corpus.unlabelled[0]) == (entity is None)
    assert f"line 1: {warning}" in corpus.warnings


def test_sentences_keep_their_places_after_a_split(read):
    fields = json.loads(record("a:[b] c d")) | {"sents": [{"start": 0}, {"start": 6}]}
    assert read(json.dumps(fields)).words[1] == ["d"]
