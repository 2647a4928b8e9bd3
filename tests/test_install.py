"""An installed copy trains and tags from outside the checkout, on the dependencies already here."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import spacy_seqlab

ROOT = Path(__file__).parent.parent
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]

TRAIN_AND_TAG = """
import spacy, spacy_seqlab, sys
from pathlib import Path

Path("mine.conll").write_text("Ada NNP B-PER\\nvisits VBZ O\\nRome NNP B-LOC\\n\\n" * 20)
spacy_seqlab.train("mine.conll", "pipeline", task=sys.argv[1])
doc = spacy.load("pipeline")("Ada visits Rome")
print(spacy_seqlab.__file__)
print(*(token.tag_ or token.ent_iob_ for token in doc))
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pip(*arguments):
    run(sys.executable, "-m", "pip", *arguments, *OFFLINE)


def wheel(folder):
    pip("wheel", ROOT, "--wheel-dir", folder)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the files as they are now, committed or not, less those that git ignores."""
    if not shutil.which("git"):
        pytest.skip("needs git")
    run("git", "init", folder)
    git = ["git", f"--git-dir={folder / '.git'}", f"--work-tree={ROOT}"]
    run(*git, "add", ".", cwd=ROOT)
    settings = ["user.name=test", "user.email=test@example.org", "commit.gpgsign=false"]
    run(*git, *(part for pair in settings for part in ("-c", pair)), "commit", "-m", "Test")
    return f"git+{folder.as_uri()}"


def test_type_checkers_see_each_public_name():
    tree = ast.parse((ROOT / "spacy_seqlab/__init__.py").read_text("utf-8"))
    typed = [node.asname for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname]
    assert sorted(typed) == spacy_seqlab.__all__
    assert [getattr(spacy_seqlab, name).__name__ for name in typed] == typed


# A fresh copy compiles its kernels, so each component is tried by one route only.
@pytest.mark.parametrize(
    ("source", "task", "labels"),
    [(wheel, "entities", "B O B"), (git_url, "tag", "NNP VBZ NNP")],
)
def test_an_installed_copy_trains_and_tags(tmp_path, source, task, labels):
    site = tmp_path / "site"
    pip("install", source(tmp_path / "source"), "--target", site)
    assert (site / "spacy_seqlab/py.typed").is_file()

    environment = {**os.environ, "PYTHONPATH": str(site)}
    output = run(sys.executable, "-c", TRAIN_AND_TAG, task, cwd=tmp_path, env=environment)
    assert output.splitlines()[-2:] == [str(site / "spacy_seqlab/__init__.py"), labels]
