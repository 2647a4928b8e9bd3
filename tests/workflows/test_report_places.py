"""The report names the user's files, and gives each mistake its place in them."""

import html
import json
import re
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import pytest
import spacy
from spacy.tokens import Doc, DocBin

from spacy_seqlab.formats import FORMATS, Options, Sentence
from spacy_seqlab.formats.places import place_of
from spacy_seqlab.workflows.corpora import read_labelled, vocab_of
from spacy_seqlab.workflows.train.holdout import hold_out
from tests.in_process import run_python

EXPORTS = Path(__file__).parents[1] / "formats/exports"
TWO = "Ana B-PER\nvive O\n\n\nCon O\nLuis B-PER\n"
RECORDS = [
    {"text": "Ana vive", "label": [[0, 3, "PER"]]},
    {"tokens": ["Con", "Luis"], "ner_tags": ["O", "B-PER"]},
]
# Each name gives its own line, and only some can be told from other words.
NUMBERED = "".join(f"we O\nsaw O\nw{4 * n + 3} {'B-PER' if n % 3 else 'O'}\n\n" for n in range(60))


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def seqlab(*arguments):
    run_python(["-m", "spacy_seqlab", *map(str, arguments)])


def docs_of(path, **options):
    return read_labelled(Path(path), vocab_of("xx"), Options("xx", **options)).docs


def places(docs):
    return {token.text: place_of(doc, token.i) for doc in docs for token in doc}


def facts(path):
    page = Path(path).read_text("utf-8")
    found = re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", page.partition("</header>")[0])
    found.append(("title", re.search("<title>(.*?)</title>", page)[1]))
    return {name: html.unescape(text) for name, text in found}


def assert_mistakes_are_on_their_lines(path, name):
    pattern = r'class="place">(.*?), line (\d+)</dd>.*?\bw(\d+)'
    found = re.findall(pattern, Path(path).read_text("utf-8"), re.DOTALL)
    assert found
    assert all((html.unescape(file), line) == (name, word) for file, line, word in found)


@pytest.mark.parametrize(
    ("name", "text", "ana", "luis"),
    [
        ("a.conll", TWO, "line 1", "line 6"),
        ("a.jsonl", "\n\n".join(map(json.dumps, RECORDS)), "line 1", "line 3"),
        ("a.json", json.dumps(RECORDS), "record 1", "record 2"),
        ("a.json", json.dumps({"data": RECORDS}, indent=1), "record 1", "record 2"),
        ("a.json", "\n".join(json.dumps([record]) for record in RECORDS), "line 1", "line 2"),
    ],
)
def test_a_word_keeps_its_place_through_conversion(name, text, ana, luis):
    Path(name).write_text(text)
    seqlab("convert", name, "a.spacy")
    for found in places(docs_of(name)), places(docs_of("a.spacy")):
        assert (found["Ana"], found["Luis"]) == (f"{name}, {ana}", f"{name}, {luis}")


def test_a_folder_names_each_file_and_brat_gives_the_line_of_the_text():
    Path("data/more").mkdir(parents=True)
    Path("data/more/b.conll").write_text("Eva B-PER\nduerme O\n")
    Path("data/a.txt").write_bytes(b"Ana vive.\r\n\r\nCon Luis.\r\n")
    Path("data/a.ann").write_text("T1\tPER 17 21\tLuis\n")
    seqlab("convert", "data", "shards", "--shard-tokens", 3)
    for found in places(docs_of("data")), places(docs_of("shards")):
        assert found["Luis"] == f"{Path('data/a.txt')}, line 3"
        assert found["duerme"] == f"{Path('data/more/b.conll')}, line 2"


@pytest.mark.parametrize("name", ["webanno3.tsv", "misc-tag-key.conllu", "empty-word.conll"])
def test_each_word_stands_on_the_line_that_is_given(name):
    lines = (EXPORTS / name).read_text("utf-8").split("\n")
    for word, place in places(docs_of(EXPORTS / name)).items():
        assert word in lines[int(place.removeprefix(f"{name}, line ")) - 1]


@pytest.mark.parametrize(("line", "place"), [(3, "line 3"), (1, "sentence 2"), (0, "sentence 2")])
def test_lines_of_a_users_format_count_only_if_they_hold_the_words(monkeypatch, line, place):
    sentences = [Sentence(["Ana"], [1], tags=["N"]), Sentence(["Luis"], [line], tags=["N"])]
    own = SimpleNamespace(recognises=lambda *_: False, read=lambda *_: sentences)
    monkeypatch.setitem(FORMATS, "own", own)
    Path("a.own").write_text("Ana\n\nLuis\n")
    assert places(docs_of("a.own", format="own"))["Luis"] == f"a.own, {place}"


def test_docs_from_elsewhere_or_cut_since_are_placed_by_sentence():
    Path("a.conll").write_text(TWO)
    (doc,) = docs_of("a.conll")
    foreign = Doc(doc.vocab, ["Eva", "Yo"], sent_starts=[True, True])
    DocBin(docs=[foreign, doc[2:].as_doc(copy_user_data=True)], store_user_data=True).to_disk(
        "b.spacy"
    )
    found = places(docs_of("b.spacy"))
    assert (found["Yo"], found["Luis"]) == ("b.spacy, sentence 2", "b.spacy, sentence 3")


def test_places_survive_cutting_a_long_document_and_its_tokens():
    Path("a.conll").write_text(NUMBERED)
    rest, held_out = hold_out(docs_of("a.conll", sentences_per_doc=100), False)
    with held_out[0].retokenize() as retokenizer:
        retokenizer.split(held_out[0][1], ["sa", "w"], [held_out[0][0]] * 2)
    found = {word: place for word, place in places(rest + held_out).items() if word[1:].isdigit()}
    assert found == {f"w{line}": f"a.conll, line {line}" for line in range(3, 240, 4)}


def test_train_and_report_name_the_files_and_the_date():
    name, before = "a&b's.conll", date.today().isoformat()
    Path(name).write_text(NUMBERED)
    seqlab("train", name, "--output", "model")
    found = facts("model/report.html")
    assert found["title"] == f"Report on a held-out part of {name}"
    assert found["Training data"] == f"the rest of {name}"
    assert found["Date"] in (before, date.today().isoformat())
    assert_mistakes_are_on_their_lines("model/report.html", name)

    Path("new.conll").write_text(NUMBERED.replace("B-PER", "B-LOC"))
    seqlab("report", "model", "new.conll", "--train", name, "--output", "new.html")
    found = facts("new.html")
    assert (found["Test data"], found["Training data"]) == ("new.conll", name)
    assert (found["title"], found["Pipeline"]) == ("Report on new.conll", "model")
    assert_mistakes_are_on_their_lines("new.html", "new.conll")


def test_the_workflow_names_the_file_that_it_converted():
    Path("mine.conll").write_text(NUMBERED)
    seqlab("project", "convert", "out", "mine.conll", "corpus/dev.conll", "corpus/test.conll")
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"pattern": "nothing", "label": "PER"}])
    nlp.to_disk("ruler")
    test = Path("out/test.spacy")
    seqlab("evaluate", "ruler", test, "--train", "out/train.spacy", "--report", "report.html")
    found, part = facts("report.html"), "a held-out part of mine.conll"
    assert found["title"] == f"Report on {part}"
    assert found["Test data"] == f"{part}, as it was when converted to {test}"
    assert found["Training data"].startswith("the rest of mine.conll")
    assert_mistakes_are_on_their_lines("report.html", "mine.conll")
