from itertools import pairwise
from pathlib import Path

import pytest
import spacy
from spacy.tokens import DocBin
from spacy.training import Corpus
from spacy.vocab import Vocab

from spacy_seqlab import SeqlabError, formats
from spacy_seqlab.formats import Options
from spacy_seqlab.workflows.convert import convert, convert_to_shards


@pytest.fixture
def corpus(tmp_path):
    folder = tmp_path / "corpus"
    folder.mkdir()
    for name in "abc":
        sentences = (f"{name}{n} NNP B-PER\n" + "ran VBD O\n" * (1 + n % 5) for n in range(40))
        (folder / f"{name}.conll").write_text("\n".join(sentences))
    return folder


def as_training_reads(path):
    return [example.reference.to_json() for example in Corpus(path)(spacy.blank("xx"))]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(("source", "most"), [("", 1), ("", 35), ("", 10**6), ("b.conll", 35)])
def test_shards_are_the_corpus_in_order(corpus, tmp_path, source, most):
    whole = convert(corpus / source, tmp_path / "whole.spacy", Options())
    report = convert_to_shards(corpus / source, tmp_path / "shards", Options(), most)
    assert as_training_reads(tmp_path / "shards") == as_training_reads(tmp_path / "whole.spacy")
    paths = sorted((tmp_path / "shards").iterdir())
    assert report.found == whole.found | {"shards": str(len(paths))}
    shards = [list(map(len, DocBin().from_disk(path).get_docs(Vocab()))) for path in paths]
    assert all(sum(shard) <= most or len(shard) == 1 for shard in shards)
    assert all(sum(shard) + after[0] > most for shard, after in pairwise(shards))


def test_a_rerun_replaces_its_own_shards_and_names_other_corpora(corpus, tmp_path):
    shards = tmp_path / "shards"
    convert_to_shards(corpus, shards, Options(), 35)
    mine = {"notes.txt": b"mine", "00001.spacy": b"mine too"}
    for name, data in mine.items():
        (shards / name).write_bytes(data)
    (shards / ".seqlab-shards-of-a-killed-run").mkdir()
    report = convert_to_shards(corpus, shards, Options(), 10**6)
    after = contents(shards)
    assert after.pop("seqlab-00001-of-00001.spacy")
    assert after == mine
    assert "also reads 00001.spacy" in report.warnings()[0]


def test_a_bad_file_leaves_the_old_shards_or_no_folder(corpus, tmp_path):
    convert_to_shards(corpus, tmp_path / "old", Options(), 100)
    before = contents(tmp_path / "old")
    (corpus / "z.conll").write_text("Ada NNP\nran VBD\nfar\n")
    for name in ["old", "new"]:
        with pytest.raises(SeqlabError, match=r"z\.conll, line 3"):
            convert_to_shards(corpus, tmp_path / name, Options(), 35)
    assert contents(tmp_path / "old") == before
    assert not (tmp_path / "new").exists()


def test_training_refuses_a_folder_with_only_some_of_its_shards(corpus, tmp_path, monkeypatch):
    replace = Path.replace

    def interrupted(path, target):
        if target.name.startswith("seqlab-00002"):
            raise KeyboardInterrupt
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", interrupted)
        with pytest.raises(KeyboardInterrupt):
            convert_to_shards(corpus, tmp_path / "shards", Options(), 100)
    with pytest.raises(ValueError, match="E1014"):
        as_training_reads(tmp_path / "shards")
    convert_to_shards(corpus, tmp_path / "shards", Options(), 100)
    assert len(as_training_reads(tmp_path / "shards")) == 30


def test_shards_are_written_before_later_files_are_read(corpus, monkeypatch):
    read_text, written = formats.read_text, []

    def noting(*arguments):
        written.append(len(list(corpus.glob("shards/*/*"))))
        return read_text(*arguments)

    monkeypatch.setattr(formats, "read_text", noting)
    convert_to_shards(corpus, corpus / "shards", Options(), 35)
    assert written[0] < written[1] < written[2]
