import json
import random
from pathlib import Path

import pytest
import spacy

from spacy_seqlab.cli import main
from spacy_seqlab.formats import Options, read_corpus, read_docs
from spacy_seqlab.formats.writers import write_documents
from spacy_seqlab.workflows.convert import convert

ROOT = Path(__file__).parents[2]
TRAIN, TEXT = ROOT / "corpus/train.conll", ROOT / "corpus/unlabelled.txt"
OUTPUT = Path("review.jsonl")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, status=0):
    with pytest.raises(SystemExit) as stop:
        main(["review", "--output", str(OUTPUT), *map(str, arguments)])
    assert stop.value.code == status


def listed(*arguments):
    run(*arguments)
    return [json.loads(line) for line in OUTPUT.read_bytes().splitlines()]


def sentences_of(path):
    return [sentence for document in read_corpus(path, Options())[0] for sentence in document]


def with_changed_tags(source, target):
    """Changes 2% of the tags, and returns the number of each one's sentence and its place there."""
    documents, _ = read_corpus(source, Options())
    sentences = [sentence for document in documents for sentence in document]
    tags = sorted({tag for sentence in sentences for tag in sentence.tags})
    places = [(n, i) for n, sentence in enumerate(sentences, 1) for i in range(len(sentence.words))]
    rng = random.Random(0)
    changed = rng.sample(places, len(places) // 50)
    for number, place in changed:
        row = sentences[number - 1].tags
        row[place] = rng.choice([tag for tag in tags if tag != row[place]])
    with target.open("wb") as stream:
        write_documents(documents, target.suffix[1:], stream)
    return set(changed)


def hits(records, changed):
    return sum((r["review"]["sentence"], r["review"]["token"]) in changed for r in records)


def test_changed_tags_come_first():
    changed = with_changed_tags(TRAIN, Path("noisy.conll"))
    records = listed("noisy.conll", "--limit", 20, "--config", ROOT / "configs/tagger.cfg")
    assert len(records) == 20
    assert hits(records, changed) >= 16
    for record in records:
        doubt = record["review"]
        token = record["tokens"][doubt["token"]]
        assert (token["text"], token["tag"]) == (doubt["word"], doubt["label"])
        assert doubt["suggestion_probability"] > doubt["label_probability"]


@pytest.mark.corpora
def test_changed_tags_come_first_in_ewt(corpora):
    source = corpora / "ud-english-ewt/en_ewt-ud-train.conllu"
    changed = with_changed_tags(source, Path("noisy.conllu"))
    found = hits(listed("noisy.conllu", "--lang", "en"), changed)
    assert found >= 70


def test_a_missed_entity_is_found():
    rows = [f"We O\nsaw O\nOslo {'O' if n == 7 else 'B-LOC'}\n. O\n\n" for n in range(1, 41)]
    Path("few.conll").write_text("".join(rows))
    (record,) = listed("few.conll")
    doubt = record["review"]
    assert (doubt["sentence"], doubt["word"], doubt["label"]) == (7, "Oslo", "O")
    assert doubt["suggestion"] == "B-LOC"
    assert record["spans"] == []


@pytest.mark.parametrize("options", [[], ["--config", ROOT / "configs/pipeline.cfg"]])
def test_convert_reads_back_the_given_labels_and_no_suggestion(options):
    records = listed(TRAIN, "--unlabelled", TEXT, "--folds", 2, "--limit", 30, *options)
    assert [r["review"]["reason"] for r in records] == ["doubtful"] * 30 + ["unlabelled"] * 30
    convert(OUTPUT, Path("back.jsonl"), Options())
    given, back = sentences_of(TRAIN), sentences_of(Path("back.jsonl"))
    for record, sentence in zip(records[:30], back, strict=False):
        original = given[record["review"]["sentence"] - 1]
        assert (sentence.words, sentence.tags) == (original.words, original.tags)
        assert sentence.entities == original.entities
    assert len(back) == 60
    new = [t for doc in read_docs(OUTPUT, spacy.blank("en")) for t in doc]
    count = sum(len(record["tokens"]) for record in records[30:])
    assert {(token.tag_, token.ent_iob_) for token in new[-count:]} == {("", "")}


def test_new_sentences_are_least_confident_first_and_each_listed_once():
    Path("tags.conll").write_text("Cats NOUN\nnap VERB\n\nDogs NOUN\nbark VERB\nloudly ADV\n\n" * 2)
    convert(Path("tags.conll"), Path("tags.spacy"), Options())
    Path("pool.txt").write_text("Dogs nap\nCats nap\nzig zag zug\nzig zag zug\n")
    records = listed("tags.spacy", "--unlabelled", "pool.txt", "--folds", 2)
    new = [record["text"] for record in records if record["review"]["reason"] == "unlabelled"]
    assert new == ["zig zag zug", "Dogs nap"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([TRAIN, "--folds", 1], "--folds is 1"),
        ([TRAIN, "--folds", 100_000], "--folds is 100000"),
        ([TRAIN, "--unlabelled", OUTPUT], "overwrite an input"),
        ([TRAIN, "--unlabelled", "empty.txt"], "no text"),
        (["bare.jsonl"], "no tags or entities"),
    ],
)
def test_faults_are_explained(arguments, message, capsys):
    Path("empty.txt").touch()
    Path("bare.jsonl").write_text('{"text": "No labels"}\n')
    run(*arguments, status=1)
    assert message in capsys.readouterr().err
    assert not OUTPUT.exists()
