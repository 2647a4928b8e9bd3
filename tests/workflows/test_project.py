"""project.yml, run by spaCy's own project runner in a copy of the project."""

import hashlib
import json
import shutil
import threading
import zipfile
from contextlib import nullcontext
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest
import spacy
import srsly
from spacy.vocab import Vocab

from spacy_seqlab.components.training import trainer
from spacy_seqlab.evaluation.tables import TITLES
from spacy_seqlab.formats import Options
from spacy_seqlab.workflows.convert import convert
from spacy_seqlab.workflows.loading import load_corpus
from spacy_seqlab.workflows.tag import tag_file
from tests.in_process import run_python

ROOT = Path(__file__).parents[2]
SPLITS = ["train", "dev", "test"]

TAGS = "Los DET\ngatos NOUN\ncomen VERB\n\nAna PROPN\nduerme VERB\n\n" * 3
ENTITIES = "Ana B-PER\nvive O\nen O\nSan B-LOC\nJuan I-LOC\n\nLuis B-PER\ncome O\n\n" * 3
TREEBANK = (
    "1\tCats\tcat\tNOUN\tNNS\t_\t2\tnsubj\t_\t_\n2\tnap\tnap\tVERB\tVBP\t_\t0\troot\t_\t_\n\n"
)
UPOS_ONLY = TREEBANK.replace("NNS", "_").replace("VBP", "_")


def run(name, **variables):
    flags = [part for key, value in variables.items() for part in (f"--vars.{key}", str(value))]
    run_python(["-m", "spacy", "project", "run", name, ".", *flags])


def run_on(text, folder=Path("año's data"), **variables):
    folder.mkdir(exist_ok=True)
    paths = {split: folder / f"my {split}.txt" for split in SPLITS}
    for path in paths.values():
        path.write_text(text, encoding="utf-8")
    run("all", **paths, **variables)


def scores(output="training"):
    return json.loads(Path(output, "scores.json").read_bytes())


def meta(output="training"):
    return srsly.read_json(Path(output, "model-best/meta.json"))


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    for folder in ["configs", "corpus"]:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "project.yml", tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def mirror(tmp_path):
    """Tiny stand-ins for the assets, whose checksums replace the real ones in project.yml."""
    folder = tmp_path / "mirror"
    folder.mkdir()
    text = Path("project.yml").read_text()
    for asset in srsly.read_yaml("project.yml")["assets"]:
        content = (TREEBANK if "ewt" in asset["dest"] else ENTITIES).encode()
        (folder / Path(asset["dest"]).name).write_bytes(content)
        text = text.replace(asset["checksum"], hashlib.md5(content).hexdigest())
    Path("project.yml").write_text(text)
    return folder


@pytest.fixture
def server(mirror, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=mirror)) as http:
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{http.server_port}"
        http.shutdown()


def test_the_sample_beats_the_baseline_and_is_packaged(monkeypatch, capsys):
    run("all")
    printed = capsys.readouterr().out
    assert "places.txt" in printed
    assert "Calibrated hmm_tagger, crf_ner" in printed
    assert "Wrong boundary" in Path("training/report.html").read_text(encoding="utf-8")
    tags, entities = scores()["tag"], scores()["entities"]
    assert tags["pipeline"]["all"]["accuracy"] > tags["baseline"]["all"]["accuracy"] > 0.5
    assert entities["pipeline"]["all"]["f1"] > entities["baseline"]["all"]["f1"] > 0

    # pip reads this variable backwards: 0 builds with the installed tools, so with no network.
    monkeypatch.setenv("PIP_NO_BUILD_ISOLATION", "0")
    run("package")
    with zipfile.ZipFile("training/wheels/en_seqlab-0.1.0-py3-none-any.whl") as wheel:
        wheel.extractall("site")
    metadata = Path("site/en_seqlab-0.1.0.dist-info/METADATA").read_text(encoding="utf-8")
    assert "Requires-Dist: spacy-seqlab>=" in metadata
    monkeypatch.syspath_prepend("site")
    doc = spacy.load("en_seqlab")("She moved to Lisbon.")
    assert (doc[0].tag_, doc.ents[0].text) == ("PRP", "Lisbon")


def test_each_run_follows_its_own_files_and_variables(capsys):
    run_on(TAGS, lang="es", output="my output")
    assert (meta("my output")["lang"], meta("my output")["pipeline"]) == ("es", ["hmm_tagger"])
    assert "entities" not in scores("my output")

    run_on(ENTITIES, lang="pt", output="my output")
    assert (meta("my output")["lang"], meta("my output")["pipeline"]) == ("pt", ["crf_ner"])
    assert list(scores("my output")) == ["entities"]
    assert not Path("my output/model-best/hmm_tagger").exists()
    assert "places.txt" not in capsys.readouterr().out


def test_a_users_file_is_never_paired_with_the_samples(capsys, refused):
    sentences = [f"Ana{n} B-PER\nvive O\nen O\nla O\nVilla{n} B-LOC\n\n" for n in range(80)]
    Path("mine.conll").write_text("".join(sentences))
    run("all", train="mine.conll", lang="es")
    assert "No --vars.dev, so" in capsys.readouterr().out
    words = [
        {
            token.text
            for doc in load_corpus(Path(f"training/{split}.spacy"), Vocab())
            for token in doc
        }
        - {"vive", "en", "la"}
        for split in SPLITS
    ]
    assert all(words)
    assert sum(map(len, words)) == len(set.union(*words)) == 160
    assert set(scores()["entities"]["pipeline"]["types"]) == {"PER", "LOC"}

    Path("mine.conll").write_text(ENTITIES)
    with refused("too small to hold out a test file"):
        run("all", train="mine.conll")


def test_a_treebank_with_only_universal_tags_trains_a_tagger():
    run_on(UPOS_ONLY)
    assert scores()["pos"]["pipeline"]["all"] == {"words": 2, "accuracy": 1}


def test_a_failed_training_leaves_no_earlier_scores():
    run_on(TAGS)
    with pytest.raises((SystemExit, ValueError)):
        run_on(TAGS, config="configs/ner.cfg")
    assert not Path("training/scores.json").exists()
    assert not Path("training/report.html").exists()


def test_the_tuned_settings_are_those_trained_with(capsys):
    Path("my data.txt").write_text(ENTITIES)
    Path("gazetteers").mkdir()
    Path("gazetteers/places.txt").write_text("San Juan\n")
    run("tuned", **dict.fromkeys(SPLITS, "my data.txt"), lang="es")
    assert f"Config: {Path('training/tuned.cfg')}" in capsys.readouterr().out
    untuned, tuned, trained = (
        spacy.util.load_config(Path("training", name))
        for name in ["untuned.cfg", "tuned.cfg", "model-best/config.cfg"]
    )
    assert "places" in untuned["initialize"]["components"]["crf_ner"]["gazetteers"]
    settings = tuned["components"]["crf_ner"]["model"]
    assert settings.items() <= trained["components"]["crf_ner"]["model"].items()
    assert scores()["entities"]["pipeline"]["all"]["f1"] == 1


@pytest.mark.parametrize(
    ("variable", "message"), [("config", "no such config"), ("gazetteers", "word lists need")]
)
def test_a_misspelled_path_stops_the_run(variable, message, refused):
    with refused(f"nowhere: {message}"):
        run_on(ENTITIES, **{variable: "nowhere"})


@pytest.mark.parametrize(
    ("name", "config", "used", "tasks"),
    [
        ("ewt", "auto", "tagger", ["tag", "pos"]),
        ("wnut17", "auto", "noisy_ner", ["entities"]),
        ("wnut17", "configs/ner.cfg", "ner", ["entities"]),
    ],
)
def test_a_public_corpus_is_downloaded_and_learned(server, name, config, used, tasks, capsys):
    run(name, **{f"{name}_source": server}, config=config, output="my output")
    assert list(scores("my output")) == tasks
    printed = capsys.readouterr().out
    assert f"Config: {Path('configs', used)}.cfg" in printed
    assert "Gazetteers" not in printed


def test_local_files_are_taken_and_a_damaged_copy_is_replaced(mirror):
    run("fetch-wnut17", wnut17_source=mirror)
    copy = Path("assets/wnut17/emerging.dev.conll")
    copy.write_text("damaged")
    (mirror / "wnut17train.conll").unlink()  # Its good copy needs no source.
    run("fetch-wnut17", wnut17_source=mirror)
    assert copy.read_text() == ENTITIES


def test_a_wrong_checksum_stops_the_run(server, mirror, refused):
    (mirror / "en_ewt-ud-dev.conllu").write_text(TREEBANK * 2)
    with refused(r"dev\.conllu: the checksum is"):
        run("ewt", ewt_source=server)
    assert not Path("assets/ewt/en_ewt-ud-dev.conllu").exists()


def test_a_failed_download_stops_the_run(server, refused):
    with refused(r"could not be fetched .*404"):
        run("ewt", ewt_source=f"{server}/nowhere")


@pytest.mark.corpora
@pytest.mark.parametrize(("name", "folder"), [("ewt", "ud-english-ewt"), ("wnut17", "wnut17")])
def test_the_checksums_are_those_of_the_real_files(corpora, name, folder):
    run(f"fetch-{name}", **{f"{name}_source": corpora / folder})
    assert len(list(Path("assets", name).iterdir())) == len(SPLITS)


def test_unlabelled_text_from_the_sample_or_a_users_file(capsys, refused):
    run("all", unlabelled="corpus/unlabelled.txt")
    assert "unlabelled tokens in 40 sentences" in capsys.readouterr().err
    assert scores()["tag"]["pipeline"]["all"]["accuracy"] > 0.85
    Path("my text.txt").write_text("Luis come\nLos perros duermen mucho\n")
    run_on(TAGS, lang="es", unlabelled="my text.txt")
    assert "6 unlabelled tokens in 2 sentences" in capsys.readouterr().err
    with refused("no such file"):
        run("train", unlabelled="missing.txt")
    with refused("no hmm_tagger"):
        run("train", unlabelled="my text.txt", config="configs/ner.cfg")


def test_the_scheduler_and_the_checkpoints_reach_each_component(monkeypatch):
    asked = []
    monkeypatch.setattr(trainer, "connected", lambda to: asked.append(to) or nullcontext())
    run("convert", train="corpus/dev.conll")
    run("train", scheduler="local", checkpoints="my checkpoints")
    assert asked == ["local", "local"]
    config = spacy.util.load_config("training/model-best/config.cfg", interpolate=True)
    assert config["initialize"]["components"]["crf_ner"]["checkpoints"] == "my checkpoints"


@pytest.mark.parametrize(
    ("section", "own"),
    [
        ("", set()),
        ("[initialize.components.other]\n", set()),
        ('[initialize.components.crf_ner]\ngazetteers = {"own": ["Ana"]}\n', {"own"}),
    ],
)
def test_word_lists_join_those_of_a_users_config(section, own):
    start = Path("configs/ner.cfg").read_text().partition("[initialize.components.crf_ner]")[0]
    Path("my.cfg").write_text(start + section)
    Path("my data.txt").write_text(ENTITIES)
    run("convert", **dict.fromkeys(SPLITS, "my data.txt"))
    run("train", config="my.cfg")
    config = spacy.util.load_config("training/model-best/config.cfg")
    lists = config["initialize"]["components"]["crf_ner"]["gazetteers"]
    assert set(lists) == {"first-names", "places", *own}


def test_compare_saves_the_figures_of_the_chosen_models():
    run("compare", models="MostFrequentTag,HMM", task="tag")
    figures = json.loads(Path("training/comparison.json").read_bytes())
    assert (figures["task"], list(figures["models"])) == ("tag", ["MostFrequentTag", "HMM"])
    assert figures["models"]["HMM"]["score"] > figures["models"]["MostFrequentTag"]["score"]


def test_a_neural_workflow_learns_entities_where_there_are_any():
    run("neural", encoder="embeddings", steps=30)
    assert list(scores()) == ["entities"]
    assert scores()["entities"]["pipeline"]["all"]["f1"] > 0.2


def test_a_neural_workflow_learns_parts_of_speech_alone():
    run_on(UPOS_ONLY, config="configs/tagger.cfg")
    run("train-neural", encoder="embeddings", task="pos", steps=5)
    assert meta()["performance"]["pos_acc"] == 1


@pytest.mark.parametrize(
    ("name", "variables", "message"),
    [
        ("all", {"task": "verbs"}, "verbs: no such task"),
        ("neural", {"encoder": "rnn"}, "one of: bigru, bilstm, cnn, embeddings, lstm, transformer"),
        ("neural", {"task": "roles"}, "cannot learn roles"),
        ("neural", {"scheduler": "local"}, "has no setting system.scheduler"),
    ],
)
def test_a_variable_that_cannot_apply_stops_the_run(name, variables, message, refused):
    with refused(message):
        run(name, **variables)


@pytest.mark.parametrize("task", ["entities", "tag", "pos"])
def test_a_task_is_learned_alone(task):
    run_on("Ana PROPN NP B-PER\nvive VERB VM O\n\n" * 3, columns="word,upos,tag,entity", task=task)
    assert list(scores()) == {"tag": ["tag", "pos"]}.get(task, [task])


@pytest.mark.parametrize(
    ("task", "key", "least"),
    [
        ("chunks", "spans.chunks", 0.7),
        ("segmentation", "words", 0.7),
        ("dialogue", "sentences.acts", 0.7),
        ("roles", "roles", 0.5),
    ],
)
def test_each_task_runs_on_its_sample(task, key, least):
    run("all", task=task)
    found = scores()[key]["pipeline"]
    assert (found["accuracy"] if task == "dialogue" else found["all"]["f1"]) > least
    assert TITLES[key] in Path("training/report.html").read_text(encoding="utf-8")

    # What the pipeline predicts reaches the output of `tag`.
    label = {"chunks": "B-NP", "segmentation": "NOUN", "dialogue": "B-instruct", "roles": "ARG0"}
    nlp = spacy.load("training/model-best")
    outcome = tag_file(nlp, Path("training/test.spacy"), Path("tagged.conllu"))
    assert label[task] in Path("tagged.conllu").read_text(encoding="utf-8")
    assert not any("overlaps" in warning for warning in outcome.warnings)


def test_segment_takes_words_with_no_tags():
    Path("words.txt").write_text("我们 喜欢 茶\n他们 喜欢 书\n" * 5, encoding="utf-8")
    run("all", task="segmentation", **dict.fromkeys(SPLITS, "words.txt"))
    nlp = spacy.load("training/model-best")
    assert (nlp.lang, [token.text for token in nlp("他们喜欢茶")]) == ("zh", ["他们", "喜欢", "茶"])
    assert list(scores()) == ["words"]


def test_a_chunker_with_given_tags():
    for split in SPLITS:
        convert(
            Path(f"corpus/tasks/chunks/{split}.conll"), Path(f"training/{split}.spacy"), Options()
        )
    command = (
        "train configs/chunks.cfg --paths.train training/train.spacy --output training "
        '--paths.dev training/dev.spacy --nlp.pipeline ["crf_ner"] '
        '--corpora.train.given ["tags"]'
    )
    run_python(["-m", "spacy", *command.split()])
    run("calibrate")
    run("evaluate")
    assert list(scores()) == ["spans.chunks"]
    assert scores()["spans.chunks"]["pipeline"]["all"]["f1"] > 0.7
    tag_file(
        spacy.load("training/model-best"), Path("corpus/tasks/chunks/test.conll"), Path("o.conll")
    )
    assert "The\tDT\tB-NP" in Path("o.conll").read_text(encoding="utf-8")
