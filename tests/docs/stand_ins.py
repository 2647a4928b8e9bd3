"""The few lines of the docs that a test cannot run as written, and what runs in their place."""

import json
import re
import shlex
import subprocess
from importlib.metadata import metadata
from importlib.util import find_spec

from spacy.util import load_config

FEW_STEPS = "--training.max_steps 2 --training.eval_frequency 2"
LARGE_MODEL, SMALL_MODEL = "FacebookAI/roberta-base", "distilbert/distilbert-base-uncased"
HAS_PYTORCH = bool(find_spec("spacy_transformers"))

# Samples in place of the public corpora.
FILES = {
    r"esp\.(train|testa|testb)": "corpus/tasks/addresses/train.conll",
    r"en_ewt-ud-\w+\.conllu": "corpus/tasks/roles/train.conllu",
    r"wnut17train\.conll|emerging\.(dev\.conll|test\.annotated)": "corpus/dev.conll",
}


def extras_exist(line):
    """tests/test_install.py runs pip itself."""
    extras = re.findall(r"[\w-]+", line.partition("[")[2])
    assert set(extras) <= set(metadata("spacy-seqlab").get_all("Provides-Extra"))
    return []


def recipe(line):
    """The commands of a target, once its environment is set up."""
    set_up = ["VENV=.venv", "BIN=", "--old-file=.venv/.has-package"]
    dry_run = [*line.split(), "--dry-run", "--silent", *set_up]
    return [step.lstrip("/") for step in subprocess.check_output(dry_run, text=True).splitlines()]


def target_exists(line):
    assert recipe(line)
    return []


def transformer(line):
    """It trains under `make test-transformers`. Elsewhere, its config must take the overrides."""
    if HAS_PYTORCH:
        return [f"{line.replace(LARGE_MODEL, SMALL_MODEL)} {FEW_STEPS}"]
    config, *options = shlex.split(line)[4:]
    del options[options.index("--output") : options.index("--output") + 2]
    pairs = zip(options[::2], options[1::2], strict=True)
    overrides = {name.removeprefix("--"): _as_setting(value) for name, value in pairs}
    load_config(config, overrides, interpolate=True)
    return []


def _as_setting(value):
    """As `spacy train` reads it: JSON, or else a string."""
    try:
        return json.loads(value)
    except ValueError:
        return value


# The first pattern that matches the start of a line gives the lines to run.
LINES = {
    r'pip install (--use-pep517 )?(\.|"\.\[[\w,]+\]")$': extras_exist,
    r"make demo$": recipe,
    r"make (test|lint|test-transformers)$": target_exists,
    r"python -m pytest$": lambda line: [],  # This run.
    r"python -m spacy train configs/neural/transformer.cfg": transformer,
    r"python -m spacy train (configs/neural/|ner.cfg)": lambda line: [f"{line} {FEW_STEPS}"],
    r"python -m spacy project run neural": lambda line: [f"{line} --vars.steps 2"],
    r"python -m benchmarks FOLDER": lambda line: [
        re.sub(r" --only \S+", "", line).replace("FOLDER", "corpus --only lists --repeats 1")
    ],
}


def stand_in(line):
    for name, sample in FILES.items():
        line = re.sub(rf"(?<!\S)({name})(?!\S)", sample, line)
    for pattern, replace in LINES.items():
        if re.match(pattern, line):
            return replace(line)
    return [line]
