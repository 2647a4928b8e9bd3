import json
import os
import shutil
import subprocess
import threading
from pathlib import Path

import pytest
import spacy
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example

from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.cli import main
from spacy_seqlab.components import factories  # noqa: F401 - registers the architectures
from spacy_seqlab.components.architectures import MODELS
from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.evaluation.evaluate import evaluate
from spacy_seqlab.evaluation.reliability import expected_calibration_error
from spacy_seqlab.evaluation.scores import Entity
from spacy_seqlab.evaluation.tasks import EntityTask
from spacy_seqlab.workflows.report import Heading, make_report
from spacy_seqlab.workflows.report.answers import predict
from spacy_seqlab.workflows.report.mistakes import count_confusions, sort_mistakes
from spacy_seqlab.workflows.report.plots import round_ticks, training_lines

LABEL = "<img src=x>"
WORDS = ["Ada", "wrote", "<script>", "alert(1)", "</script>", "&amp;", "{text}"]


def labelled(nlp, first="PER", third=LABEL):
    tags = [first, "V", third, "X", "X", "X", "X"]
    doc = Doc(nlp.vocab, WORDS, tags=tags, ents=[f"B-{first}", "O", f"B-{third}", *"OOOO"])
    doc.spans["mine"] = [Span(doc, 0, 1, first)]
    return doc


def trained(**components):
    nlp = spacy.blank("en")
    for name, (factory, config) in components.items():
        nlp.add_pipe(factory, name, config=config)
    doc = labelled(nlp)
    nlp.initialize(lambda: [Example(without_labels(doc, nlp.vocab), doc)] * 4)
    return nlp


@pytest.fixture(scope="module")
def nlp():
    group = {"spans_key": "mine"}
    return trained(tagger=("hmm_tagger", {}), ner=("crf_ner", {}), group=("crf_ner", group))


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    return stop.value.code


def test_expected_calibration_error_weighs_each_bin():
    error = expected_calibration_error([1, 0.9, 0.95, 0.25], [True, False, True, False])
    assert error == pytest.approx(3 / 4 * (0.95 - 2 / 3) + 1 / 4 * 0.25)


@pytest.mark.parametrize("arguments", [([], []), ([0.5], [1, 0]), ([None], [1]), ([50], [1])])
def test_expected_calibration_error_refuses_bad_input(arguments):
    with pytest.raises(SeqlabError):
        expected_calibration_error(*arguments)


def test_mistakes_are_sorted_and_counted():
    right, retyped, cut, missed = (Entity(at, at + 2, "A") for at in (0, 2, 4, 6))
    other, halves, spurious = (
        Entity(2, 4, "B"),
        [Entity(4, 5, "A"), Entity(5, 6, "B")],
        Entity(8, 9, "A"),
    )
    gold, predicted = {right, retyped, cut, missed}, {right, other, *halves, spurious}
    assert sort_mistakes(gold, predicted) == {
        "Wrong type": [([retyped], [other])],
        "Wrong boundary": [([cut], halves)],
        "Missed": [([missed], [])],
        "Spurious": [([], [spurious])],
    }
    counts = {("A", "A"): 1, ("A", "B"): 1, ("A", None): 2, (None, "A"): 2, (None, "B"): 1}
    assert count_confusions(gold, predicted) == (["A", "B", None], counts, 0)


def test_a_large_matrix_keeps_the_confused_labels():
    gold = {Entity(at, at + 1, f"T{at}") for at in range(300)}
    predicted = gold - {Entity(99, 100, "T99")} | {Entity(99, 100, "T98")}
    labels, _, left_out = count_confusions(gold, predicted)
    assert ({"T98", "T99"} <= set(labels), len(labels), left_out) == (True, 20, 280)


def test_the_report_has_the_scores_of_evaluate_and_leaves_the_pipeline_alone(nlp):
    test, train = [labelled(nlp, third="LOC")], [labelled(nlp)]
    evaluation, page, _ = make_report(nlp, test, train, Heading("<script>", {"Test data": LABEL}))
    assert evaluation == evaluate(nlp, test, train)
    assert page.count("Expected calibration error") == 3
    assert "Training curve of ner" in page
    assert "Strongest features of group" in page
    assert "<script" not in page
    assert "<img" not in page
    assert nlp("Ada")[0]._.tag_confidence is None


def test_spans_with_the_same_boundaries_keep_their_own_confidence(nlp):
    _, sources = predict(nlp, [labelled(nlp)])
    ada = Entity(0, 1, "PER")
    assert sources[EntityTask()].confidences[ada] != sources[EntityTask("mine")].confidences[ada]


@pytest.mark.parametrize("architecture", [f"spacy_seqlab.{name}.v1" for name in MODELS])
def test_every_model_can_be_reported(architecture):
    nlp = trained(tagger=("seqlab_tagger", {"model": {"@architectures": architecture}}))
    _, page, _ = make_report(nlp, [labelled(nlp, first="ORG")], [labelled(nlp)], Heading("", {}))
    assert "ORG taken for" in page


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (195.1, 9871.3, "0 2,000 4,000 6,000 8,000 10,000"),
        (0.8312, 0.8577, "0.830 0.835 0.840 0.845 0.850 0.855 0.860"),
        (-0.3, 0.3, "-0.3 -0.2 -0.1 0.0 0.1 0.2 0.3"),
        (0, 0, "-0.10 -0.05 0.00 0.05 0.10"),
    ],
)
def test_ticks_are_round(low, high, labels):
    assert list(round_ticks(low, high).values()) == labels.split()


def test_a_curve_lies_where_its_ticks_say():
    (line,) = training_lines([{"objective": value} for value in (55, 30, 15)])
    assert line.x_ticks == [(0, "0"), (0.5, "1"), (1, "2")]
    assert (line.y_ticks[0], line.y_ticks[-1]) == ((0, "10"), (1, "60"))
    assert line.points == [(0, 0.9), (0.5, 0.4), (1, 0.1)]


def page_of_misses(count, words=("Ada", "wrote")):
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"pattern": "nothing", "label": "PER"}])
    ents = ["B-PER", *["I-PER"] * (len(words) - 1)]
    docs = [Doc(nlp.vocab, list(words), ents=ents) for _ in range(count)]
    return make_report(nlp, docs, docs, Heading("", {})).page


def test_a_reader_can_open_more_mistakes_and_the_page_stays_small():
    in_view, folded = page_of_misses(12).split("<details>")
    assert [part.count('class="example"') for part in (in_view, folded)] == [5, 7]
    assert "Show 7 more<" in folded
    assert "<details>" not in page_of_misses(5)
    large = page_of_misses(3000)
    assert "Show 195 more, from across the 3,000" in large
    assert len(large) < 150_000
    assert len(page_of_misses(1, ["x" * 1000] * 1000)) < 25_000


def test_a_foreign_pipeline_gets_the_sections_that_apply(tmp_path, capsys):
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"pattern": "Ada wrote", "label": "PER"}])
    nlp.to_disk(tmp_path / "ruler")
    corpus, output = tmp_path / "corpus.spacy", tmp_path / "report.html"
    DocBin(docs=[labelled(nlp)]).to_disk(corpus)
    assert run("report", tmp_path / "ruler", corpus, "--train", corpus, "--output", output) == 0
    page = output.read_text(encoding="utf-8")
    assert 'Wrong boundary <span class="count">1<' in page
    assert "<svg" not in page
    assert run("report", tmp_path / "ruler", corpus, "--train", corpus, "--output", corpus) == 1
    assert run("calibrate", tmp_path / "ruler", corpus) == 1
    assert "no component of spacy-seqlab" in capsys.readouterr().err


def test_calibrate_saves_all_or_nothing_unless_told_to_keep_going(nlp, tmp_path):
    folder, dev = tmp_path / "pipeline", tmp_path / "dev.spacy"
    nlp.to_disk(folder)
    DocBin(docs=[Doc(nlp.vocab, WORDS, tags=["V"] * len(WORDS))]).to_disk(dev)
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    def changed():
        return [path.parent.name for path in before if path.read_bytes() != before[path]]

    assert (run("calibrate", folder, dev), changed()) == (1, [])
    assert (run("calibrate", folder, dev, "--keep-going"), changed()) == (0, ["tagger"])
    loaded = spacy.load(folder, config={"components.tagger.confidence": True})
    assert loaded(Doc(loaded.vocab, WORDS))[-1]._.tag_confidence < 0.5


class Browser:
    """One tab of Chromium, driven through the DevTools protocol on a pipe."""

    def __init__(self, process):
        self.process, self.events, self.session = process, [], {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ["Page", "Network", "Log", "Runtime"]:
            self.call(f"{domain}.enable")

    def receive(self):
        message = bytearray()
        while (byte := self.process.stdout.read(1)) != b"\0":
            assert byte, "Chromium has stopped"
            message += byte
        return json.loads(message)

    def call(self, method, **params):
        message = {"id": 1, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()
        while "id" not in (reply := self.receive()):
            self.events.append(reply)
        return reply["result"]

    def value(self, expression):
        options = {"returnByValue": True, "awaitPromise": True}
        return self.call("Runtime.evaluate", expression=expression, **options)["result"]["value"]

    def open(self, path: Path):
        """The addresses that the page asks for, and what reaches the console."""
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not any(event["method"] == "Page.loadEventFired" for event in self.events):
            self.events.append(self.receive())
        self.value("new Promise(done => setTimeout(done, 100, 0))")
        console = {"Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled"}
        sent = [event for event in self.events if event["method"] == "Network.requestWillBeSent"]
        return (
            [event["params"]["request"]["url"] for event in sent],
            [event for event in self.events if event["method"] in console],
        )


@pytest.fixture
def browser(tmp_path):
    chromium = shutil.which("chromium")
    if not chromium or os.name != "posix":
        pytest.skip("needs chromium on PATH")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--remote-debugging-pipe", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    # Chromium reads the protocol from descriptor 3, and writes it to 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >&2', "sh", chromium, *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()
        try:
            yield Browser(process)
        finally:
            watchdog.cancel()
            process.terminate()


def test_a_browser_shows_markup_as_text_with_no_request_or_error(nlp, browser, tmp_path):
    report, faulty = tmp_path / "report.html", tmp_path / "faulty.html"
    _, page, _ = make_report(nlp, [labelled(nlp, third="LOC")], [labelled(nlp)], Heading(LABEL, {}))
    report.write_text(page, encoding="utf-8")
    assert browser.open(report) == ([report.as_uri()], [])
    assert browser.value("document.querySelectorAll('script, img').length") == 0
    examples = browser.value("[...document.querySelectorAll('dd')].map(e => e.textContent.trim())")
    assert f"Ada wrote <script>{LABEL} alert(1) </script> &amp; {{text}}" in examples

    browser.call(
        "Emulation.setDeviceMetricsOverride",
        width=360,
        height=700,
        deviceScaleFactor=1,
        mobile=False,
    )
    assert browser.value("document.documentElement.scrollWidth") <= 360

    # The same watch does notice a page that misbehaves.
    faulty.write_text("<img src=missing.png>")
    requests, console = browser.open(faulty)
    assert (len(requests), bool(console)) == (2, True)
