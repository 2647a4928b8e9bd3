"""`spacy package` lists this plugin among a pipeline's requirements."""

import zipfile
from importlib.metadata import distribution
from pathlib import Path

import hatchling.build
import pytest
import spacy
from spacy.cli.package import get_third_party_dependencies

ENTRIES = distribution("spacy-seqlab").entry_points
MODEL = {"model": {"@architectures": "spacy_seqlab.CRF.v1"}}


def requires_us(nlp):
    return any(line.startswith("spacy-seqlab") for line in get_third_party_dependencies(nlp.config))


@pytest.mark.parametrize("factory", sorted(ENTRIES.select(group="spacy_factories").names))
def test_each_factory(factory):
    nlp = spacy.blank("en")
    nlp.add_pipe(factory, config=MODEL if factory.startswith("seqlab") else {})
    assert requires_us(nlp)


def test_the_segmenter():
    tokenizer = {"@tokenizers": "spacy_seqlab.Segmenter.v1"}
    assert requires_us(spacy.blank("zh", config={"nlp": {"tokenizer": tokenizer}}))
    assert not requires_us(spacy.blank("zh"))


def test_a_wheel_names_its_package(tmp_path, monkeypatch):
    monkeypatch.chdir(Path(__file__).parent.parent)
    with zipfile.ZipFile(tmp_path / hatchling.build.build_wheel(str(tmp_path))) as wheel:
        [record] = (name for name in wheel.namelist() if name.endswith(".dist-info/RECORD"))
        assert wheel.read(record.replace("RECORD", "top_level.txt")) == b"spacy_seqlab\n"
