"""Chunks, dialogues, semantic roles and segmented text."""

from pathlib import Path

import pytest
from spacy.vocab import Vocab

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats import Options, read_docs
from spacy_seqlab.workflows.convert import convert
from spacy_seqlab.workflows.loading import load_corpus

SAMPLES = Path(__file__).parents[2] / "corpus/tasks"
CHUNKS = "The DT B-NP\ncat NN I-NP\nnaps VBZ B-VP\n\n"
BOTH = "Ada NNP B-NP B-PER\nsings VBZ B-VP O\nsongs NNS B-NP O\n\n"


def proposition(*rows):
    cells = (row.split() for row in rows)
    lines = (
        "\t".join([str(number), word, "_", "X", *"______", *rest])
        for number, (word, *rest) in enumerate(cells, start=1)
    )
    return "\n".join(lines) + "\n\n"


def groups(doc):
    return {key: [(span.text, span.label_) for span in spans] for key, spans in doc.spans.items()}


@pytest.fixture
def docs(save, tmp_path):
    def docs(content, **options):
        convert(save(content), tmp_path / "out.spacy", Options(lang="en", **options))
        return load_corpus(tmp_path / "out.spacy", Vocab())

    return docs


def test_chunks_are_a_group_and_entities(docs):
    [doc] = docs(CHUNKS * 2)
    assert groups(doc) == {"chunks": [("The cat", "NP"), ("naps", "VP")] * 2}
    assert list(doc.ents) == list(doc.spans["chunks"])


@pytest.mark.parametrize("key", [None, "chunks"])
def test_chunks_beside_entities(docs, key):
    [doc] = docs(BOTH, spans_key=key)
    assert groups(doc) == {"chunks": [("Ada", "NP"), ("sings", "VP"), ("songs", "NP")]}
    assert [span.label_ for span in doc.ents] == ["PER"]


def test_spans_key_moves_the_spans(docs):
    [doc] = docs("12 B-NUMBER\nElm B-STREET\nRoad I-STREET\n, O\n", spans_key="fields")
    assert groups(doc) == {"fields": [("12", "NUMBER"), ("Elm Road", "STREET")]}
    assert not doc.has_annotation("ENT_IOB")


@pytest.mark.parametrize(
    ("content", "message"),
    [("Elm B-X\nRoad _\nis O\n", "line 2: a token has no label"), ("cats NOUN\n", "no spans")],
)
def test_spans_key_needs_every_label(docs, content, message):
    with pytest.raises(SeqlabError, match=message):
        docs(content, spans_key="fields")


def test_a_dialogue_is_a_doc(docs):
    text = "speaker|text|act\nA|go to the mill.|instruct\nB|this | that|check\nA|hm|_\n\nB|ok|ack\n"
    first, second = docs(text)
    assert [sentence.text for sentence in first.sents] == ["go to the mill.", "this | that", "hm"]
    assert groups(first)["acts"] == [("go to the mill.", "instruct"), ("this | that", "check")]
    assert [span.label_ for span in first.spans["speakers"]] == ["A", "B", "A"]
    assert groups(second) == {"speakers": [("ok", "B")], "acts": [("ok", "ack")]}


def test_a_broken_utterance_is_named(docs):
    with pytest.raises(SeqlabError, match="line 3: expected"):
        docs("A|go to the mill|instruct\nB|is it far away|check\nA|no\n")


def test_tagged_words_are_no_dialogue(read):
    assert read("cats|NOUN nap|VERB\ndogs|NOUN run|VERB\n").tags == [["NOUN", "VERB"]] * 2


def test_roles_are_counted_through_the_doc(docs):
    first = proposition("Hi _")
    second = proposition("We _ ARG0 ARG0", "try try.01 V _", "to _ B-ARG1 _", "go go.02 I-ARG1 V")
    [doc] = docs(first + second)
    assert groups(doc) == {
        "predicates": [("try", "try.01"), ("go", "go.02")],
        "roles_2": [("We", "ARG0"), ("to go", "ARG1")],
        "roles_4": [("We", "ARG0")],
    }


def test_a_predicate_with_no_column_is_refused(docs):
    with pytest.raises(SeqlabError, match="line 1: expected a column of roles for each"):
        docs(proposition("We _ ARG0", "try try.01 V", "going go.02 ARG1"))


def test_segmented_text_loses_its_spaces(docs):
    [doc] = docs("我 用 New York 的 地图 。\n你\u3000好\n", format="words")
    assert doc.text == "我用New York的地图。你好"
    assert [len(sentence) for sentence in doc.sents] == [7, 2]


def test_conllu_keeps_roles(tmp_path):
    source, copy = SAMPLES / "roles/train.conllu", tmp_path / "copy.conllu"
    assert not convert(source, copy, Options()).warnings()
    before, after = (list(map(groups, read_docs(path, Vocab()))) for path in (source, copy))
    assert before == after


@pytest.mark.parametrize("suffix", ["conll", "jsonl"])
@pytest.mark.parametrize(("file", "lost"), [("roles/dev.conllu", "roles"), ("dialogue", "acts")])
def test_a_lost_group_is_warned_of(tmp_path, suffix, file, lost):
    warnings = convert(SAMPLES / file, tmp_path / f"out.{suffix}", Options()).warnings()
    assert any("left out" in warning and lost in warning for warning in warnings)
