import json
from io import BytesIO
from pathlib import Path

import pytest

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats import Options, read_corpus
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.writers import output_format, write_documents
from spacy_seqlab.schemes import Span

ADA = Sentence(
    ["Ada", "ran", "."],
    [1, 2, 3],
    [True, False, True],
    tags=["NNP", "VBD", ""],
    entities=[Span(0, 1, "PER")],
    unlabelled=[2],
)


def write(documents, format_):
    stream = BytesIO()
    warnings = write_documents(documents, format_, stream)
    return stream.getvalue().decode(), "\n".join(warnings)


def test_the_name_outranks_the_suffix():
    assert output_format(Path("a.CoNLLU"), None) == "conllu"
    assert output_format(Path("a.conllu"), "jsonl") == "jsonl"
    assert output_format(Path("a.spacy"), None) is None
    with pytest.raises(SeqlabError, match="--to"):
        output_format(Path("a.conll"), "xml")


def test_conll_has_only_the_columns_in_use_and_counts_lost_spacing():
    text, warnings = write([[ADA]], "conll")
    assert text == "Ada\tNNP\tB-PER\nran\tVBD\tO\n.\t_\t_\n\n"
    assert "no space follows a token (1 in all, first on line 2" in warnings


def test_conllu_keeps_entities_and_spacing_in_misc():
    text, warnings = write([[ADA]], "conllu")
    assert text.splitlines()[1:4] == [
        "# text = Ada ran.",
        "1\tAda\t_\t_\tNNP\t_\t_\t_\t_\tNER=B-PER",
        "2\tran\t_\t_\tVBD\t_\t_\t_\t_\tNER=O|SpaceAfter=No",
    ]
    assert not warnings


def test_jsonl_offsets_count_from_the_start_of_the_document():
    record = json.loads(write([[ADA, ADA]], "jsonl")[0])
    assert record["text"] == "Ada ran. Ada ran. "
    assert all(record["text"][t["start"] : t["end"]] == t["text"] for t in record["tokens"])
    span = {"start": 9, "end": 12, "token_start": 3, "token_end": 3, "label": "PER"}
    assert record["spans"][1] == span


@pytest.mark.parametrize("format_", ["conll", "conllu"])
def test_whitespace_is_counted_and_overlaps_are_kept(read, format_):
    spans = [Span(0, 3, "LOC"), Span(2, 3, "PER")]
    text, warnings = write([[Sentence([" ", "a\tb", "c"], [1, 2, 3], entities=spans)]], format_)
    assert read(text).words == [["a b", "c"]]
    assert read(text).entities == [[Span(0, 2, "LOC"), Span(1, 2, "PER")]]
    for loss in ["only whitespace", "whitespace inside"]:
        assert loss in warnings


@pytest.mark.parametrize(("format_", "label"), [("conll", "a\tb"), ("conllu", "a|b")])
def test_a_label_that_would_break_the_row_is_refused(format_, label):
    with pytest.raises(SeqlabError, match="line 7"):
        write([[Sentence(["a"], [7], entities=[Span(0, 1, label)])]], format_)


def test_a_layer_that_comes_too_late_for_a_column_is_counted():
    flat = [Sentence(["a", "b"], [1, 1], entities=[Span(0, 2, "X")])]
    nested = [Sentence(["a", "b"], [9, 9], entities=[Span(0, 2, "X"), Span(1, 2, "Y")])]
    _, warnings = write(iter([*[flat] * 6000, nested]), "conll")
    assert "has no column, which JSONL keeps (1 in all, first on line 9" in warnings


def test_a_stream_never_drops_a_late_kind_of_label():
    documents = [[Sentence(["a"] * 10_000, [1] * 10_000, tags=["X"] * 10_000)], [ADA]]
    assert "B-PER" in write(documents, "conll")[0]
    with pytest.raises(SeqlabError, match="no column"):
        write(iter(documents), "conll")


@pytest.mark.parametrize("field", ["tags", "upos", "lemmas", None])
def test_jsonl_reads_back_as_unlabelled_only_if_it_has_no_label_at_all(save, field):
    sentence = Sentence(["Ada"], [1], **({field: ["PROPN"]} if field else {}))
    _, report = read_corpus(save(write([[sentence]], "jsonl")[0]), Options())
    assert ("as unlabelled" in "".join(report.warnings())) == (field is None)
