import json
import os
import re
import shutil
from pathlib import Path

import pytest
import spacy

from spacy_seqlab.cli import main
from spacy_seqlab.files import write_whole
from spacy_seqlab.workflows.tag import batches
from spacy_seqlab.workflows.tag.folder import sharing, worker
from spacy_seqlab.workflows.tag.folder.layout import MANIFEST

INPUTS = {"a.txt": "Ada ran\n", "a.conll": "Ada B-ORG\nsang O\n", "deep/er/a.txt": "Ask Ada\n"}
OUTPUTS = {
    "a.txt.conll": "Ada\tB-PER\nran\tO\n\n",
    "a.conll.conll": "Ada\tB-PER\nsang\tO\n\n",
    "deep/er/a.txt.conll": "Ask\tO\nAda\tB-PER\n\n",
}


def save_pipeline(label):
    nlp = spacy.blank("xx")
    nlp.add_pipe("entity_ruler").add_patterns([{"pattern": "Ada", "label": label}])
    nlp.to_disk("model")


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(text.encode())


def tree(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_bytes().decode() for path in paths}


@pytest.fixture
def tag(tmp_path, monkeypatch, capsys):
    """Gives the exit code, the files (tagged, skipped, failed), and the messages."""
    monkeypatch.chdir(tmp_path)
    save_pipeline("PER")
    for name, text in INPUTS.items():
        write(f"in/{name}", text)

    def tag(arguments="model in out"):
        with pytest.raises(SystemExit) as stop:
            main(["tag", *arguments.split()])
        err = capsys.readouterr().err
        counts = re.findall(r"^  (?:tagged|skipped|failed) +(\d+)", err, re.M)
        return stop.value.code, tuple(map(int, counts)), err

    return tag


@pytest.mark.parametrize("output", ["out", "--output out"])
def test_outputs_mirror_the_inputs(tag, output):
    write("in/.hidden.txt", "Ada\n")
    code, counts, err = tag(f"model in {output}")
    assert (code, counts, tree("out")) == (0, (3, 0, 0), OUTPUTS)
    assert '.hidden.txt", which is hidden' in err


def test_a_rerun_skips_what_is_finished_even_after_a_move(tag):
    tag()
    for folder in ["model", "in", "out"]:
        shutil.copytree(folder, f"moved/{folder}", copy_function=shutil.copy)
    before = Path("moved/out/a.txt.conll").stat()
    write("moved/in/new.txt", "Ada\n")
    assert tag("moved/model moved/in moved/out")[:2] == (0, (1, 3, 0))
    assert Path("moved/out/a.txt.conll").stat().st_mtime_ns == before.st_mtime_ns


def test_a_changed_input_is_noticed_at_the_same_size_and_time(tag):
    tag()
    before = Path("in/a.txt").stat()
    write("in/a.txt", "Ada sat\n")
    os.utime("in/a.txt", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert tag()[1] == (1, 2, 0)
    assert tree("out")["a.txt.conll"] == "Ada\tB-PER\nsat\tO\n\n"


def test_a_lost_or_damaged_output_or_record_is_made_again(tag):
    tag()
    Path("out/a.txt.conll").unlink()
    write("out/a.conll.conll", "Ada")
    assert (tag()[1], tree("out")) == ((2, 1, 0), OUTPUTS)
    assert tag()[1] == (0, 3, 0)
    record = Path("out", MANIFEST)
    record.write_bytes(b"[]\n\xff\n" + record.read_bytes()[:-9])
    assert tag()[1] == (1, 2, 0)
    assert tag()[1] == (0, 3, 0)


def test_another_pipeline_or_option_tags_everything_again(tag):
    tag()
    save_pipeline("WHO")
    assert tag()[1] == (3, 0, 0)
    assert all("B-WHO" in text for text in tree("out").values())
    write("names.txt", "O\nB-PER\n")
    for options in ["--format text", "--paragraphs", "--labels names.txt"]:
        assert tag(f"model in out {options}")[1] == (3, 0, 0)
    write("names.txt", "O\nB-LOC\n")
    assert tag("model in out --labels names.txt")[1] == (3, 0, 0)


def test_outputs_that_no_input_has_now_are_kept_and_named(tag):
    tag()
    Path("in/a.txt").unlink()
    assert 'a.txt.conll" is left from an earlier run' in tag()[2]
    assert tree("out") == OUTPUTS
    assert 'a.conll.conll" is left' in tag("model in out --to jsonl")[2]
    assert json.loads(tree("out")["a.conll.jsonl"])["spans"][0]["label"] == "PER"


def test_a_bad_file_fails_alone_and_its_old_output_is_called_stale(tag):
    tag()
    write("in/a.conll", "Ada B-PER\nran O\nfar\n")
    write("in/z.txt", "Ada\n")
    write(f"in/{'n' * 251}.txt", "Its output's name would be too long\n")
    code, counts, err = tag()
    assert (code, counts) == (1, (1, 2, 2))
    assert "a.conll, line 3: expected 2 columns" in err
    assert "a.conll.conll is from an earlier run" in err
    assert tag()[:2] == (1, (0, 3, 2))


def test_outputs_inside_the_input_are_never_read(tag):
    assert tag("model in in/out")[1] == (3, 0, 0)
    assert tag("model in in/out")[1] == (0, 3, 0)
    assert tag("model in in/other")[1] == (3, 0, 0)
    assert tree("in/out") == tree("in/other") == OUTPUTS


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("model in", "need one too"),
        ("model in -", "need one too"),
        ("model in out --output other", "Name one folder"),
        ("model in in", "holds the input"),
        ("model in .", "holds the input"),
        ("model in in/deep", "holds some of the input"),
        ("model in in/a.txt", "this is a file"),
        ("model in model/out", "within the pipeline"),
        ("model in/a.txt in/a.conll", "only a folder takes"),
        ("model in/a.txt --scheduler local", "only a folder takes"),
        ("model absent out", "no such folder"),
        ("model empty out", "no file to tag"),
        ("absent in out", "not a spaCy pipeline"),
        ("model in out --to xml", "--to"),
        ("model in out --format xml", "--format"),
        ("model in out --code absent.py", "--code"),
    ],
)
def test_a_refusal_touches_nothing(tag, arguments, message):
    Path("empty").mkdir()
    before = set(Path().rglob("*")), tree("in")
    code, _, err = tag(arguments)
    assert (code, set(Path().rglob("*")), tree("in")) == (1, *before)
    assert message in err


def test_no_link_leads_an_output_onto_an_input(tag):
    Path("out").mkdir()
    Path("out/a.txt.conll").symlink_to("../in/a.conll")
    assert tag()[:2] == (1, (2, 0, 1))
    assert tree("in") == INPUTS
    Path("in/link.conll").symlink_to("../out/a.conll.conll")
    assert "links into" in tag()[2]


def test_only_the_drafts_of_its_own_outputs_are_cleared(tag):
    killed = write_whole(Path("out/a.txt.conll"))
    killed.__enter__().close()
    with write_whole(Path("out/notes.txt")) as stream:
        tag()
        stream.write(b"mine")
    assert tree("out") == OUTPUTS | {"notes.txt": "mine"}


def test_like_warnings_are_counted_and_all_recorded(tag):
    for number in range(10):
        Path(f"in/{number}.txt").write_bytes("Ada está aquí\n".encode("cp1252"))
    err = tag()[2]
    assert err.count("not UTF-8") == 3
    assert "7 more like these" in err
    assert Path("out", MANIFEST).read_text().count("not UTF-8") == 10


def test_short_files_do_not_grow_the_vocabulary(tag, monkeypatch):
    nlp = spacy.load("model")
    monkeypatch.setattr(worker, "_loaded", lambda *_: nlp)
    monkeypatch.setattr(batches, "_CHARACTERS_BEFORE_ZONES", 1)
    write("in/z.txt", "Zyx\n")
    tag()
    assert "Zyx" in tree("out")["z.txt.conll"]
    assert "Zyx" not in nlp.vocab.strings


def test_many_short_files_make_few_tasks():
    sizes = {str(number): number % 2000 for number in range(100_000)}
    tasks = list(sharing.batches(sizes))
    assert sorted(name for task in tasks for name in task) == sorted(sizes)
    assert 256 <= len(tasks) < 1000
