"""`seqlab train` and `spacy_seqlab.train`, on the sample and on small files."""

import json
import re
from pathlib import Path

import pytest
import spacy
from spacy.language import Language

import spacy_seqlab
from spacy_seqlab.formats import read_docs
from tests.in_process import run_python

SPLITTER = "sentence_splitter"
SAMPLE = Path(__file__).parents[2] / "corpus"
TRAIN, DEV, TEST = (SAMPLE / f"{split}.conll" for split in ["train", "dev", "test"])
TINY = "Ana B-PER\nvive O\nen O\nSan B-LOC\nJuan I-LOC\n\nLuis B-PER\ncome O\n\n"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tiny.conll").write_text(TINY)


def seqlab(*arguments):
    run_python(["-m", "spacy_seqlab", *map(str, arguments)])


def train(corpus, *options):
    seqlab("train", corpus, "--output", "model", *options)


def scores():
    return json.loads(Path("model/scores.json").read_bytes())


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_one_file_gives_a_calibrated_pipeline_that_learned_all_of_it(capsys):
    train(TRAIN, "--lang", "en")
    printed, entities = capsys.readouterr().out, scores()["entities"]
    f1, (low, high) = entities["pipeline"]["all"]["f1"], entities["interval"]
    assert 0.5 < low < f1 < high < 1
    assert f"F1 {100 * f1:.1f} (95% interval {100 * low:.1f} to {100 * high:.1f})" in printed
    for part in "held out", "weakest labels", "report.html", "Next: seqlab tag model":
        assert part in printed
    assert len(printed.splitlines()) <= 12
    assert "held out" in Path("model/report.html").read_text("utf-8")

    nlp, whole = spacy.load("model"), spacy_seqlab.train(TRAIN, lang="en", dev=DEV)
    assert (nlp.lang, nlp.pipe_names) == ("en", ["hmm_tagger", "crf_ner"])
    for name in nlp.pipe_names:
        assert nlp.get_pipe(name).trained().calibration.slope != 1
    assert (
        nlp.get_pipe("hmm_tagger").model.to_bytes() == whole.get_pipe("hmm_tagger").model.to_bytes()
    )
    assert (
        nlp.get_pipe("crf_ner").model.state_features_
        == whole.get_pipe("crf_ner").model.state_features_
    )
    assert nlp.config["paths"]["dev"] is whole.config["paths"]["dev"] is None


def test_labels_that_can_only_be_learned_by_heart_score_like_chance():
    """Each sentence stands in the file three times, far apart."""
    rows = [
        "".join(f"w{n}x{i} T{(n * 7919 + i * 104729) ** 2 % 1009 % 4}\n" for i in range(6))
        for n in range(150)
    ]
    Path("noise.conll").write_text("\n".join(rows * 3))
    train("noise.conll", "--columns", "word,tag")
    assert scores()["tag"]["pipeline"]["all"]["accuracy"] < 0.5


def test_a_test_file_scores_as_evaluate_does_in_any_format(capsys):
    seqlab("convert", DEV, "dev.spacy")
    seqlab("convert", TEST, "test.jsonl")
    train(TRAIN, "--dev", "dev.spacy", "--test", "test.jsonl")
    assert "in test.jsonl:" in capsys.readouterr().out
    seqlab("evaluate", "model", TEST, "--train", TRAIN, "--output", "again.json")
    again = json.loads(Path("again.json").read_bytes())
    assert {task: own["pipeline"] for task, own in scores().items()} == {
        task: own["pipeline"] for task, own in again.items()
    }


@pytest.mark.parametrize("options", [[], ["--test", "tiny.conll", "--dev", "tiny.conll", "--tune"]])
def test_a_tiny_corpus_trains_and_gets_no_score(options, capsys):
    train("tiny.conll", *options)
    printed = capsys.readouterr()
    assert "No score: the corpus is too small" in printed.out
    assert ("100% of it is the training data" in printed.err) == bool(options)
    assert scores() == {}
    assert "too small" in Path("model/report.html").read_text("utf-8")
    assert [span.text for span in spacy.load("model")("Ana vive en San Juan").ents] == [
        "Ana",
        "San Juan",
    ]


def test_the_options_of_convert_reach_every_command(capsys):
    rows = [line.split() for line in DEV.read_text("utf-8").splitlines()]
    Path("odd.txt").write_text("\n".join("~".join(row[::-1]) for row in rows), "utf-16")
    options = ["--separator", "~", "--columns", "entity,_,word"]
    train("odd.txt", *options)
    assert list(scores()) == ["entities"]
    seqlab("calibrate", "model", "odd.txt", *options)
    seqlab("report", "model", "odd.txt", "--train", "odd.txt", *options)
    assert "is the training data, so the scores are too high" in capsys.readouterr().err
    seqlab("review", "odd.txt", "--folds", 2, "--output", "review.jsonl", *options)
    seqlab("tune", "model/config.cfg", "odd.txt", "--folds", 2, "--c2", 1, "-o", "t.cfg", *options)
    assert all(Path(name).stat().st_size for name in ["report.html", "review.jsonl", "t.cfg"])


@pytest.mark.parametrize(
    ("folder", "options", "key", "components"),
    [
        ("chunks", ["--task", "chunks"], "spans.chunks", ["hmm_tagger", "crf_ner"]),
        ("addresses", ["--spans-key", "fields"], "spans.fields", ["crf_ner"]),
        ("dialogue", [], "sentences.acts", ["sentence_tagger"]),
        ("roles", ["--task", "roles"], "roles", [SPLITTER, "hmm_tagger", "role_labeller"]),
        (
            "segmentation",
            ["--task", "segmentation", "--lang", "zh"],
            "words",
            [SPLITTER, "hmm_tagger"],
        ),
    ],
)
def test_the_other_tasks(folder, options, key, components):
    [corpus], [test] = (
        (SAMPLE / "tasks" / folder).glob(f"{split}.*") for split in ["train", "test"]
    )
    train(corpus, "--test", test, *options)
    assert spacy.load("model").pipe_names == components
    found, (low, high) = scores()[key]["pipeline"], scores()[key]["interval"]
    score = found["accuracy"] if "accuracy" in found else found["all"]["f1"]
    assert low <= score <= high
    assert score > 0.5
    seqlab("evaluate", "model", test, "--train", corpus, "--output", "again.json")
    assert json.loads(Path("again.json").read_bytes())[key]["pipeline"] == found


def test_labels_that_were_not_learned_are_named(capsys):
    train(SAMPLE / "tasks/roles/train.conllu")
    assert "add --task roles" in capsys.readouterr().out


def test_word_lists_clusters_and_tuning_bring_a_crf_tagger(capsys):
    Path("clusters.txt").write_text("the\t1\na\t1\n")
    lists = SAMPLE / "gazetteers"
    train(DEV, "--task", "tag", "--gazetteers", lists, "--clusters", "clusters.txt", "--tune")
    assert "best" in capsys.readouterr().err
    features = " ".join(spacy.load("model").get_pipe("crf_tagger").model.attributes_)
    assert "places" in features
    assert "cluster" in features


def test_unlabelled_text(capsys):
    train(DEV, "--task", "tag", "--unlabelled", SAMPLE / "unlabelled.txt")
    assert "unlabelled tokens in 40 sentences" in capsys.readouterr().err


def test_a_neural_config_by_name(capsys):
    train(TRAIN, "--config", "embeddings", "--steps", 30)
    assert "chose when to stop" in capsys.readouterr().out
    assert scores()["entities"]["pipeline"]["all"]["f1"] > 0.2
    assert spacy.load("model").get_pipe("neural").trained().calibration.slope != 1
    assert "log.jsonl" not in Path("model/config.cfg").read_text()


@pytest.mark.parametrize("stop", [KeyboardInterrupt, OSError])
@pytest.mark.parametrize("step", ["initialize", "to_disk", "rename"])
def test_a_run_that_stops_keeps_the_pipeline_that_was_there(step, stop, monkeypatch):
    train("tiny.conll")
    before, owner = contents("."), Path if step == "rename" else Language
    original = getattr(owner, step)

    def fail(self, *arguments, **options):
        if step != "rename":
            original(self, *arguments, **options)
        elif self.suffix != ".new":
            return original(self, *arguments, **options)
        raise stop

    monkeypatch.setattr(owner, step, fail)
    with pytest.raises(stop):
        spacy_seqlab.train("tiny.conll", "model", lang="es")
    assert contents(".") == before


def test_a_new_run_replaces_the_pipeline_and_keeps_a_users_files():
    train("tiny.conll")
    Path("model/notes").mkdir()
    Path("model/notes/mine.txt").write_text("mine")
    train(DEV, "--task", "tag")
    assert Path("model/notes/mine.txt").read_text() == "mine"
    assert not Path("model/crf_ner").exists()
    assert sorted(path.name for path in Path().iterdir()) == ["model", "tiny.conll"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--output", "letters"], "letters: this exists and is not a pipeline"),
        (["--output", "tiny.conll"], "is not a pipeline"),
        (["--output", "tiny.conll/model"], "nothing can be written"),
        (["--dev", "missing.conll"], "missing.conll: No such file"),
        (["--task", "verbs"], "no such task"),
        (["--task", "tag"], "no token has token.tag_"),
        (["--config", "nowhere/ner.cfg"], "no such config.\n.*noisy_ner"),
        (["--lang", "elvish"], "no language"),
        (["--unlabelled", "letters/meta.json"], "no hmm_tagger"),
    ],
)
def test_a_refusal_changes_nothing(options, message, refused):
    Path("letters").mkdir()
    Path("letters/meta.json").write_text("{}")
    before = contents(".")
    with refused(message):
        train("tiny.conll", *options)
    assert contents(".") == before


def test_python_saves_nothing_unless_asked_and_names_a_wrong_keyword():
    nlp = spacy_seqlab.train("tiny.conll", gazetteers={"town": ["San Juan"]}, scheme="BIO")
    assert any("town" in name for name in nlp.get_pipe("crf_ner").model.attributes_)
    assert [path.name for path in Path().iterdir()] == ["tiny.conll"]
    with pytest.raises(spacy_seqlab.SeqlabError, match="no option colums"):
        spacy_seqlab.train("tiny.conll", colums="word,tag")


def test_a_folder_of_files_or_of_shards(capsys):
    seqlab("convert", DEV, "shards", "--shard-tokens", 500)
    Path("files").mkdir()
    for name, path in [("a.conll", DEV), ("b.conll", TEST)]:
        Path("files", name).write_bytes(path.read_bytes())
    for folder, paths in [("shards", [DEV]), ("files", [DEV, TEST])]:
        train(folder, "--task", "tag")
        size = sum(len(doc) for path in paths for doc in read_docs(path, spacy.blank("xx")))
        assert re.search(rf"Learned from .* \({size:,} tokens\)", capsys.readouterr().out)


def test_a_config_needs_no_training_block():
    Path("own.cfg").write_text(
        '[nlp]\nlang = "es"\npipeline = ["ner"]\n'
        '[components]\n[components.ner]\nfactory = "crf_ner"\n'
    )
    nlp = spacy_seqlab.train("tiny.conll", config="own.cfg")
    assert [entity.text for entity in nlp("Ana vive en San Juan").ents] == ["Ana", "San Juan"]
