import os
import socket
import uuid
from pathlib import Path

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab import formats
from spacy_seqlab.cli import main
from spacy_seqlab.cluster import connection
from spacy_seqlab.workflows.tag import folder
from spacy_seqlab.workflows.tag.folder.layout import MANIFEST
from tests.own_format import CORPUS, REGISTERED

# A component that notes each time it is loaded, and kills a worker at the word FATAL if armed.
CODE = """
import os, signal
from pathlib import Path
from spacy.language import Language

HERE = Path(__file__).parent

@Language.factory("{name}")
def make(nlp, name):
    with (HERE / "loads").open("a") as log:
        print(os.getpid(), file=log)

    def watch(doc):
        if "FATAL" in doc.text and os.getpid() != {driver} and (HERE / "armed").exists():
            (HERE / "armed").rename(HERE / "fired")
            os.kill(os.getpid(), signal.SIGKILL)
        if "CRASH" in doc.text:
            raise KeyError("a bug")
        return doc

    return watch
"""


def tree(name):
    paths = (path for path in Path(name).rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(name).as_posix(): path.read_bytes() for path in paths}


def save_pipeline(noun):
    nlp = spacy.blank("xx")
    nlp.add_pipe("hmm_tagger")
    doc = Doc(nlp.vocab, ["Ada", "likes", "Łódź"], tags=[noun, "VBZ", noun])
    nlp.initialize(lambda: [Example(nlp.make_doc(doc.text), doc)] * 5)
    nlp.to_disk("model")
    # By hand, as the factory is known only to a process that has run the code.
    name = Path("name").read_text()
    config = nlp.config
    config["nlp"]["pipeline"].append("watch")
    config["components"]["watch"] = {"factory": name}
    config.to_disk("model/config.cfg")


@pytest.fixture
def tag(tmp_path, monkeypatch, capsys):
    """Every path is relative to a folder that is not the workers' own."""
    monkeypatch.chdir(tmp_path)
    name = f"watch_{uuid.uuid4().hex}"
    Path("name").write_text(name)
    Path("code.py").write_text(CODE.format(name=name, driver=os.getpid()))
    save_pipeline("NNP")
    Path("in/more").mkdir(parents=True)
    for number in range(12):
        Path(f"in/more/{number}.txt").write_bytes(f"Ada likes Łódź {number}\n".encode() * 20)

    def tag(output, scheduler=None, *options):
        where = ["--scheduler", scheduler] if scheduler else []
        with pytest.raises(SystemExit) as stop:
            main(["tag", "model", "in", output, "--code", "code.py", *where, *options])
        return stop.value.code, " ".join(capsys.readouterr().err.split())

    return tag


def test_a_worker_loads_a_pipeline_once_and_again_when_it_changes(cluster, tag):
    workers = cluster.process_ids()
    for output in ["first", "second"]:
        assert tag(output, cluster.address)[0] == 0
    assert sorted(map(int, Path("loads").read_text().split())) == workers
    assert "tagged 0 skipped 12" in tag("first", cluster.address)[1]
    save_pipeline("NOUN")
    assert "tagged 12 skipped 0" in tag("first", cluster.address)[1]
    assert sorted(map(int, Path("loads").read_text().split())) == sorted(workers * 2)
    assert all(text.startswith(b"Ada\tNOUN\n") for text in tree("first").values())
    with Path("code.py").open("a") as code:
        code.write("# edited\n")
    assert "Restart the workers" in tag("first", cluster.address)[1]


def test_options_reach_the_workers_and_bad_files_fail_alone(cluster, tag):
    Path("in/numbered.jsonl").write_text('{"tokens": ["Ada"], "ner_tags": [1]}\n')
    Path("names.txt").write_text("O\nB-PER\nB-LOC\n")
    Path("in/third.jsonl").write_text('{"tokens": ["Ada"], "ner_tags": [2]}\n')
    Path("in/bad.conll").write_text("Ada NNP\nran VBD\nfar\n")
    Path("in/crash.txt").write_text("CRASH\n")
    options = ["--labels", "names.txt", "--to", "jsonl"]
    code, err = tag("out", cluster.address, *options)
    assert code == 1
    assert "tagged 14 skipped 0 failed 2" in err
    assert "bad.conll, line 3" in err
    assert "crash.txt: tagging failed with KeyError('a bug')" in err
    tag("alone", None, *options)
    assert tree("out") == tree("alone")


@pytest.mark.parametrize("naming", [[], ["--format", "my-conll"]], ids=["detected", "named"])
def test_workers_read_a_format_of_the_users_own(cluster, tag, monkeypatch, naming):
    monkeypatch.setattr(formats, "FORMATS", dict(formats.FORMATS))
    with Path("code.py").open("a") as code:
        code.write(REGISTERED)
    for path in Path("in/more").iterdir():
        path.write_text(CORPUS)
    try:
        code, err = tag("out", cluster.address, *naming)
    finally:
        cluster.client.run(
            exec, "import spacy_seqlab.formats as f; f.FORMATS.pop('my-conll', 0)", {}
        )
    assert code == 0
    assert "format my-conll (12)" in err
    assert all(text.startswith(b"Birds\t") for text in tree("out").values())


def test_a_worker_killed_within_a_file_changes_nothing(cluster, tag):
    lines = b"Ada likes a long walk by the river\n" * 2500
    Path("in/long.txt").write_bytes(lines + b"FATAL\n" + lines)
    workers = cluster.process_ids()
    Path("armed").touch()
    code, err = tag("out", cluster.address)
    assert Path("fired").exists()
    assert len(set(workers) - set(cluster.process_ids())) == 1
    assert code == 0
    assert "tagged 13 skipped 0 failed 0" in err
    tag("alone")
    # Hidden files are compared too, so the killed worker's draft is gone.
    assert tree("out") == tree("alone")


def test_a_file_that_dask_gives_up_on_fails_and_the_run_goes_on(cluster, tag, monkeypatch):
    monkeypatch.setattr(cluster.dask.scheduler, "allowed_failures", 0)
    Path("in/fatal.txt").write_text("FATAL\n" * 100)
    Path("armed").touch()
    code, err = tag("out", cluster.address)
    assert code == 1
    assert "fatal.txt: several workers ended" in err
    # The worker may have had one more file waiting.
    assert len(tree("out")) >= 10
    assert tag("out")[0] == 0
    assert len(tree("out")) == 13


@pytest.mark.parametrize("hidden", ["model", "in", "in/more/3.txt"])
def test_a_path_that_workers_cannot_see_is_explained(cluster, tag, monkeypatch, hidden):
    def hide_and_connect(scheduler):
        Path(hidden).rename("elsewhere")
        return connection.connected(scheduler)

    monkeypatch.setattr(folder, "connected", hide_and_connect)
    code, err = tag("out", cluster.address)
    assert code == 1
    assert f"{Path(hidden).resolve()}: a worker on" in err
    assert "shared file system" in err


def test_an_unreachable_scheduler_is_explained(tag, monkeypatch):
    with socket.socket() as released:
        released.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{released.getsockname()[1]}"
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.2)
    code, err = tag("out", address)
    assert code == 1
    assert f"no Dask scheduler answers at {address}" in err
    assert not Path("out").exists()
