import io
import subprocess
import sys

import pytest
from spacy.tokens import DocBin
from spacy.vocab import Vocab

from spacy_seqlab.cli import main


@pytest.fixture
def convert(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.conll").write_text("Ada NNP PROPN B-PER\nran VBD VERB O\non _ _ _\n")
    (tmp_path / "bad.conll").write_text("Ada B-PER\nran O\nfar\n")

    def convert(arguments):
        with pytest.raises(SystemExit) as stop:
            main(["convert", *arguments.split()])
        return stop.value.code, *capsys.readouterr()

    return convert


def test_convert_writes_docs_and_says_what_it_found(convert):
    code, out, err = convert("good.conll new/train.spacy --lang en")
    assert (code, err) == (0, "")
    for fact in ["word,tag,upos,entity", "BIO", "tokens     3", "PER 1", "missing on 1"]:
        assert fact in out
    (doc,) = DocBin().from_disk("new/train.spacy").get_docs(Vocab())
    assert [(t.text, t.tag_, t.pos_, t.ent_iob_, t.is_sent_start) for t in doc] == [
        ("Ada", "NNP", "PROPN", "B", True),
        ("ran", "VBD", "VERB", "O", False),
        ("on", "", "", "", False),
    ]
    assert doc.has_unknown_spaces


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bad.conll old.spacy", "bad.conll, line 3: expected 2 columns"),
        ("absent.conll old.spacy", "absent.conll: No such file"),
        ("old.spacy good.conll", "Give the corpus first"),
        ("good.conll old.txt", "ends in .spacy"),
        ("good.conll good.conll", "this is the input"),
        ("good.conll old.spacy --to xml", "--to"),
        ("good.conll old.spacy --lang klingon", "--lang"),
        ("good.conll old.spacy --format xml", "--format"),
        ("good.conll old.spacy --encoding none", "--encoding"),
        ("good.conll old.spacy --scheme BOI", "--scheme"),
        ("good.conll old.spacy --separator tabs", "--separator"),
        ("good.conll old.spacy --columns word,colour", "--columns"),
        ("good.conll old.spacy --columns word,tag,tag", "tag twice"),
        ("good.conll old.spacy --columns word,tag", "line 1: expected 2 columns, found 4"),
        ("good.conll old.spacy --tag both", "--tag"),
        ("good.conll old.spacy --sentences-per-doc 0", "--sentences-per-doc"),
        ("good.conll shards", "add --shard-tokens"),
        ("good.conll shards --shard-tokens 0", "--shard-tokens must be"),
        ("good.conll shards --shard-tokens 9 --to conll", "Leave out --to"),
        ("good.conll old.spacy --shard-tokens 9", "this names a file"),
        ("good.conll new.jsonl --shard-tokens 9", "this names a file"),
        ("old.spacy shards --shard-tokens 9", "Give the corpus first"),
        ("bad.conll shards --shard-tokens 9", "bad.conll, line 3"),
    ],
)
def test_a_failure_is_a_message_and_spoils_no_file(convert, tmp_path, arguments, message):
    (tmp_path / "old.spacy").write_bytes(b"earlier work")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    code, out, err = convert(arguments)
    assert (code, out) == (1, "")
    assert message in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("output", ["out.conll", "out.conllu", "out.jsonl", "out.txt --to conllu"])
def test_text_output_converts_to_the_same_labels(convert, output):
    assert convert(f"good.conll {output}")[0] == 0
    assert convert(f"{output.split()[0]} back.spacy")[0] == 0
    (doc,) = DocBin().from_disk("back.spacy").get_docs(Vocab())
    assert [(t.tag_, t.ent_iob_) for t in doc] == [("NNP", "B"), ("VBD", "O"), ("", "")]


def test_shards_are_counted_and_numbered(convert, tmp_path):
    (tmp_path / "two.conll").write_text("Ada NNP\nran VBD\n\n" * 8)
    code, out, _ = convert("two.conll shards --shard-tokens 8 --no-header")
    assert (code, "shards     2" in out) == (0, True)
    names = sorted(path.name for path in (tmp_path / "shards").iterdir())
    assert names == ["seqlab-00001-of-00002.spacy", "seqlab-00002-of-00002.spacy"]


def test_a_label_that_the_terminal_cannot_show_is_escaped(convert, tmp_path, monkeypatch):
    (tmp_path / "zh.conll").write_text("北京 B-地\n大 O\n", encoding="utf-8")
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", terminal)
        assert convert("zh.conll zh.spacy")[0] == 0
    assert rb"\u5730 1" in terminal.buffer.getvalue()


def test_help_loads_neither_spacy_nor_numba():
    command = [sys.executable, "-X", "importtime", "-m", "spacy_seqlab", "convert", "--help"]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.split()[-1] for line in result.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"spacy", "numba"}
