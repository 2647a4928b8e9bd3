import json
import os
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_seqlab.cli import main
from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats import streaming
from spacy_seqlab.workflows.tag import batches, tag_file
from spacy_seqlab.workflows.tag.settings import TagSettings

TAGGED = "Ada\tNNP\tB-PER\nlikes\tVBZ\tO\nŁódź\tNNP\tB-LOC\n\n"


@pytest.fixture(scope="module")
def nlp():
    nlp = spacy.blank("en")
    nlp.add_pipe("hmm_tagger")
    doc = Doc(nlp.vocab, ["Ada", "likes", "Łódź"], tags=["NNP", "VBZ", "NNP"])
    nlp.initialize(lambda: [Example(nlp.make_doc(doc.text), doc)] * 5)
    patterns = [{"pattern": "Ada", "label": "PER"}, {"pattern": "Łódź", "label": "LOC"}]
    nlp.add_pipe("entity_ruler").add_patterns(patterns)
    return nlp


@pytest.fixture
def tag(nlp, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    nlp.to_disk("model")
    Path("in.txt").write_bytes("Ada likes Łódź\n".encode())

    def tag(arguments):
        with pytest.raises(SystemExit) as stop:
            main(["tag", *arguments.split()])
        return stop.value.code, *capsys.readouterr()

    return tag


def run(nlp, text, **settings):
    output = BytesIO()
    outcome = tag_file(nlp, BytesIO(text.encode()), output, TagSettings(**settings))
    return output.getvalue().decode(), outcome


def test_labels_go_to_standard_output_and_findings_to_standard_error(tag):
    code, out, err = tag("model in.txt")
    assert (code, out) == (0, TAGGED)
    assert "plain text" in err


def test_a_corpus_is_relabelled_in_place(tag):
    Path("in.conll").write_bytes("Ada DT B-ORG\nlikes DT I-ORG\nŁódź NN O\n".encode())
    assert tag("model in.conll --output in.conll")[0] == 0
    assert Path("in.conll").read_bytes().decode() == TAGGED


def test_a_spacy_file_keeps_its_tokens_and_loses_its_labels(tag, nlp):
    doc = Doc(nlp.vocab, ["Ada", "can't"], ents=["B-ORG", "I-ORG"])
    DocBin(docs=[doc]).to_disk("in.spacy")
    record = json.loads(tag("model in.spacy --to jsonl")[1])
    assert [token["text"] for token in record["tokens"]] == ["Ada", "can't"]
    assert [span["label"] for span in record["spans"]] == ["PER"]


@pytest.mark.parametrize(
    "text",
    ["Hello world\nGood day\n", "Visit NYC\nCall IBM\n", "1\tA cat.\n2\tA dog.\n", "O Romeo\n", ""],
)
def test_text_is_not_read_as_columns(nlp, text):
    out, _ = run(nlp, text, to="jsonl")
    assert [json.loads(line)["text"] for line in out.splitlines()] == text.splitlines()


def test_a_paragraph_is_one_document_of_sentences(nlp):
    out, outcome = run(nlp, "Ada ran. She\nran.\n\n\nŁódź\n", to="jsonl", paragraphs=True)
    assert json.loads(out.splitlines()[0])["text"] == "Ada ran. She\nran."
    assert (outcome.documents, outcome.sentences) == (2, 3)


def test_span_groups_are_written():
    nlp = spacy.blank("en")
    patterns = [{"pattern": "New York", "label": "LOC"}, {"pattern": "York", "label": "PER"}]
    nlp.add_pipe("span_ruler").add_patterns(patterns)
    spans = json.loads(run(nlp, "New York", to="jsonl")[0])["spans"]
    assert [(span["start"], span["label"]) for span in spans] == [(0, "LOC"), (4, "PER")]
    with pytest.raises(SeqlabError, match="give ruler"):
        run(nlp, "New York", spans_key="sc")


@pytest.mark.parametrize("format_", ["conll", "conllu", "jsonl"])
def test_batches_change_neither_documents_nor_line_numbers(nlp, monkeypatch, format_):
    corpus, _ = run(nlp, f"-DOCSTART-\t-X-\tO\n\n{TAGGED * 3}" * 30, to=format_)
    monkeypatch.setattr(streaming, "BATCH_LINES", 5)
    assert run(nlp, corpus, to=format_)[0] == corpus
    broken = corpus * 20 + corpus + "broken\n"
    with pytest.raises(SeqlabError, match=f"line {broken.count(chr(10))}:"):
        run(nlp, broken)


def test_new_words_are_forgotten(nlp, monkeypatch):
    monkeypatch.setattr(batches, "_CHARACTERS_BEFORE_ZONES", 0)
    out, _ = run(nlp, "".join(f"Ada likes word{number}\n" for number in range(5000)))
    assert out.count("Ada\tNNP\tB-PER") == 5000
    assert "word4999" in out
    assert "word4999" not in nlp.vocab.strings


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent in.txt", "absent: not a spaCy pipeline"),
        ("model absent.txt", "absent.txt: No such file"),
        ("model bad.txt", "bad.txt, line 2: byte 0xFF"),
        ("model in.txt --to xml", "--to"),
        ("model in.txt --format xml", "--format"),
        ("model in.txt --format spacy", "spaCy's format"),
        ("model in.txt --code absent.py", "--code"),
    ],
)
def test_a_failure_is_explained_and_spares_the_output(tag, arguments, message):
    Path("bad.txt").write_bytes("Łódź\n".encode() + b"\xff")
    Path("old.conll").write_text("old")
    code, _, err = tag(f"{arguments} --output old.conll")
    assert (code, Path("old.conll").read_text()) == (1, "old")
    assert message in err


@pytest.mark.parametrize("part", ["hmm_tagger/model", "tokenizer", "config.cfg"])
def test_a_damaged_pipeline_is_explained(tag, part):
    path = Path("model", part)
    path.write_bytes(path.read_bytes()[:30])
    code, _, err = tag("model in.txt")
    assert code == 1
    assert "model" in err


def test_a_pipe_gets_utf8_and_may_close_early(tag):
    Path("in.txt").write_bytes("Ada likes Łódź\n".encode() * 30_000)
    command = [sys.executable, "-m", "spacy_seqlab", "tag", "model"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    with (
        Path("in.txt").open("rb") as source,
        subprocess.Popen(command, stdin=source, env=environment, **pipes) as process,
    ):
        assert process.stdout.read(len(TAGGED.encode())).decode() == TAGGED
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
