"""A pipeline saved in format 1 must load, and give the same labels, in every later release."""

import json
import os
import subprocess
import sys
from pathlib import Path

import spacy

HERE = Path(__file__).parent


def test_labels():
    nlp = spacy.load(HERE / "format-1")
    expected = json.loads((HERE / "format-1/labels.json").read_text("utf-8"))
    assert nlp.pipe_names == ["hmm_tagger", "crf_tagger", "crf_ner"]
    assert len(expected) == 3
    for text, labels in expected.items():
        doc = nlp.make_doc(text)
        for name, component in nlp.pipeline:
            assert " ".join(f"{t.tag_}/{t.ent_type_}" for t in component(doc)) == labels[name]


def test_training_repeats_across_processes(tmp_path):
    for seed in "12":
        command = [sys.executable, HERE / "make_format_1.py", tmp_path / seed]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    first, second = ([f.read_bytes() for f in sorted(tmp_path.glob(f"{s}/*/model"))] for s in "12")
    assert len(first) == 3
    assert first == second
