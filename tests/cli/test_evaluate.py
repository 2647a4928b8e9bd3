import json

import pytest
import spacy
from spacy.tokens import Doc, DocBin

from spacy_seqlab.cli import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nlp = spacy.blank("xx")
    nlp.add_pipe("entity_ruler").add_patterns([{"pattern": "Łódź", "label": "LOC"}])
    nlp.to_disk("pipeline")
    doc = Doc(nlp.vocab, ["Ada", "likes", "Łódź"], ents=["B-PER", "O", "B-LOC"])
    DocBin(docs=[doc]).to_disk("corpus.spacy")
    DocBin().to_disk("empty.spacy")
    (tmp_path / "text.spacy").write_text("Ada B-PER\n")
    return tmp_path


def run(arguments):
    with pytest.raises(SystemExit) as stop:
        main(["evaluate", *arguments.split()])
    return stop.value.code


def test_scores_are_printed_and_saved(folder, capsys):
    assert run("pipeline corpus.spacy --train corpus.spacy --output new/scores.json") == 0
    scores = json.loads((folder / "new/scores.json").read_bytes())["entities"]
    assert scores["pipeline"]["all"]["recall"] == 0.5
    assert scores["baseline"]["types"]["PER"]["f1"] == 1
    assert "| all types |    2 |     100.0 |   50.0 |  66.7 |" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nowhere corpus.spacy", "nowhere: not a spaCy pipeline"),
        ("pipeline text.spacy", "text.spacy: not a corpus in spaCy's format"),
        ("pipeline empty.spacy", "empty.spacy: the corpus is empty"),
        ("pipeline missing.spacy", "missing.spacy: No such file"),
        ("pipeline corpus.spacy --output corpus.spacy", "would overwrite a corpus"),
    ],
)
def test_bad_input_gets_a_message(folder, capsys, arguments, message):
    assert run(f"{arguments} --train corpus.spacy") == 1
    assert message in capsys.readouterr().err
