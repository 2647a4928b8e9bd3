"""A user's format under `--code`, in each command that reads a corpus."""

import io
import sys
from pathlib import Path

import pytest
import spacy

from spacy_seqlab import SeqlabError, formats
from spacy_seqlab.cli import main
from tests.own_format import ASSIGNED, CORPUS, REGISTERED, TAGGED

CONFIG = Path(__file__).parents[2] / "configs" / "tagger.cfg"
NAMING = pytest.mark.parametrize("naming", ["", "--format my-conll"], ids=["detected", "named"])


@pytest.fixture
def seqlab(tmp_path, monkeypatch, capsys):
    """Each command starts with the package's formats alone, as in a new process."""
    monkeypatch.chdir(tmp_path)
    built_in = dict(formats.FORMATS)
    Path("code.py").write_text(REGISTERED)
    Path("in").mkdir()
    for name in ["birds.txt", "in/birds.xml"]:
        Path(name).write_text(CORPUS)

    def seqlab(command):
        monkeypatch.setattr(formats, "FORMATS", dict(built_in))
        with pytest.raises(SystemExit) as stop:
            main([*command.replace("CONFIG", CONFIG.name).split(), "--code", "code.py"])
        out, err = capsys.readouterr()
        assert stop.value.code == 0, err
        return out

    Path(CONFIG.name).write_bytes(CONFIG.read_bytes())
    seqlab("train birds.txt --dev birds.txt --output model")
    return seqlab


@NAMING
@pytest.mark.parametrize("code", [REGISTERED, ASSIGNED], ids=["registered", "assigned"])
def test_tag_reads_a_file_standard_input_and_a_folder(seqlab, monkeypatch, code, naming):
    Path("code.py").write_text(code)
    assert seqlab(f"tag model birds.txt {naming}") == TAGGED
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CORPUS.encode())))
    assert seqlab(f"tag model {naming}") == TAGGED
    seqlab(f"tag model in out {naming}")
    assert Path("out/birds.xml.conll").read_text() == TAGGED


def test_tag_still_takes_other_files_for_text(seqlab):
    Path("plain.txt").write_text("Birds sing\n")
    assert seqlab("tag model plain.txt") == "Birds\tNNS\nsing\tVBP\n\n"


@NAMING
@pytest.mark.parametrize("corpus", ["birds.txt", "in"])
def test_convert(seqlab, corpus, naming):
    assert "my-conll" in seqlab(f"convert {corpus} out.conll {naming}")
    assert Path("out.conll").read_text() == TAGGED


@NAMING
def test_the_other_commands(seqlab, naming):
    seqlab(f"train birds.txt --output again {naming}")
    assert [token.tag_ for token in spacy.load("again")("Birds sing")] == ["NNS", "VBP"]
    assert "100.0" in seqlab(f"evaluate model birds.txt --train birds.txt {naming}")
    assert "100.0" in seqlab(f"compare birds.txt birds.txt --models HMM {naming}")
    for command in [
        "report model birds.txt --train birds.txt",
        "calibrate model birds.txt --keep-going",
        "review birds.txt --unlabelled birds.txt --output review.jsonl",
        "tune CONFIG birds.txt --output tuned.cfg",
        "project convert converted birds.txt birds.txt birds.txt",
    ]:
        seqlab(f"{command} {naming}")


@pytest.mark.parametrize(
    ("name", "format_", "message"),
    [
        ("conll", formats.FORMATS["csv"], "Choose another name"),
        ("text", formats.FORMATS["csv"], "Choose another name"),
        ("mine", object(), "recognises"),
        ("mine", formats.Format, "an instance"),
    ],
)
def test_a_faulty_registration_is_refused(name, format_, message):
    with pytest.raises(SeqlabError, match=message):
        formats.register_format(name, format_)
