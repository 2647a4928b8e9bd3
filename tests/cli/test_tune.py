from pathlib import Path

import pytest
import spacy
from spacy.cli.train import train
from spacy.util import load_config, load_model_from_config

from spacy_seqlab.cli import main
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.formats import Options
from spacy_seqlab.workflows.convert import convert
from spacy_seqlab.workflows.tune.search import grid

ROOT = Path(__file__).parents[2]
TRAIN, DEV = ROOT / "corpus/test.conll", ROOT / "corpus/dev.conll"
NER, OUTPUT = ROOT / "configs/ner.cfg", Path("tuned.cfg")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, status=0):
    with pytest.raises(SystemExit) as stop:
        main(["tune", "--output", str(OUTPUT), *map(str, arguments)])
    assert stop.value.code == status


def table(capsys):
    lines = [line for line in capsys.readouterr().out.splitlines() if line.startswith("|")]
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return [dict(zip(["note", *header[1:]], row, strict=True)) for row in rows]


def comments(path):
    return [line for line in path.read_text().splitlines() if line.startswith("#")]


def test_the_best_of_twelve_is_written_and_features_are_extracted_once(capsys, monkeypatch):
    calls, grown = [], TokenEncoder.grown
    monkeypatch.setattr(TokenEncoder, "grown", lambda *args: calls.append(1) or grown(*args))
    run(NER, TRAIN, "--dev", DEV)
    rows = table(capsys)
    assert (len(rows), len(calls)) == (12, 1)
    assert float(rows[0]["F1"]) == max(float(row["F1"]) for row in rows) > float(rows[-1]["F1"])
    expected, found = (
        load_model_from_config(load_config(path), auto_fill=True).config for path in (NER, OUTPUT)
    )
    best = {name: float(rows[0][name]) for name in ["c1", "c2", "recall_cost"]}
    expected["components"]["crf_ner"]["model"].update(best)
    assert found == expected
    assert comments(OUTPUT) == comments(NER)


def test_the_configs_row_is_what_training_gives_with_tags_and_gazetteers(capsys):
    lists = f'gazetteers = {{"place": "{(ROOT / "corpus/gazetteers/places.txt").as_posix()}"}}'
    text = (ROOT / "configs/pipeline.cfg").read_text().replace("gazetteers = {}", lists)
    Path("my.cfg").write_text(text)
    paths = {"paths.train": "train.spacy", "paths.dev": "dev.spacy"}
    for source, target in zip([TRAIN, DEV], paths.values(), strict=True):
        convert(source, Path(target), Options())
    run("my.cfg", "train.spacy", "--dev", "dev.spacy", "--c2", "1000")
    own, worse = table(capsys)
    assert (own["note"], worse["c2"]) == ("best, config", "1000")
    train(OUTPUT, "out", overrides=paths)
    score = spacy.load("out/model-best").meta["performance"]["ents_f"]
    assert own["F1"] == f"{100 * score:.2f}"


@pytest.mark.parametrize(
    "model",
    [
        'model = {"@architectures": "spacy_seqlab.CRF.v1", "c2": 1000}',
        '[components.it.model]\n@architectures = "spacy_seqlab.MEMM.v1"\nc2 = 1000',
    ],
)
def test_folds_tune_a_tagger_however_its_model_is_written(model, capsys):
    Path("my.cfg").write_text(
        '[nlp]\nlang = "en"\npipeline = ["it"]\n[components]\n'
        f'[components.it]\nfactory = "seqlab_tagger"\n{model}\n'
    )
    run("my.cfg", TRAIN, "--folds", 2, "--c2", "0.5")
    assert 60 < float(table(capsys)[0]["Accuracy"]) < 95
    assert load_config(OUTPUT)["components"]["it"]["model"]["c2"] == 0.5


@pytest.mark.parametrize("c1", [0.0, 0.123456])
@pytest.mark.parametrize("c2", [0.0, 0.5])
@pytest.mark.parametrize("more", [{}, {"recall_cost": 0.0}, {"recall_cost": 2.0}])
def test_the_default_grid_is_the_configs_setting_and_eleven_others(c1, c2, more):
    own = {"c1": c1, "c2": c2, **more}
    settings = grid(own, {})
    assert (settings[0], len(settings)) == (own, 12)


def test_an_hmm_is_copied_unchanged(capsys):
    run(ROOT / "configs/tagger.cfg", TRAIN)
    assert "Nothing to tune" in capsys.readouterr().out
    assert OUTPUT.read_bytes() == (ROOT / "configs/tagger.cfg").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([NER, TRAIN, "--dev", DEV, "--folds", 3], "not both"),
        ([NER, TRAIN, "--folds", 0], "--folds is 0"),
        ([NER, TRAIN, "--component", "ner"], "It has: crf_ner"),
        ([NER, TRAIN, "--c2", "1;2"], "--c2 is '1;2'"),
        ([NER, OUTPUT], "overwrite an input"),
        ([TRAIN, TRAIN], "not a config"),
        ([NER, "tags.conll"], "no labels"),
        ([NER, TRAIN, "--dev", "tags.conll"], "dev corpus has no"),
    ],
)
def test_faults_are_explained(arguments, message, capsys):
    Path("tags.conll").write_text("Cats NOUN\nnap VERB\n\nDogs NOUN\nbark VERB\n\n")
    run(*arguments, status=1)
    assert message in capsys.readouterr().err
    assert not OUTPUT.exists()
