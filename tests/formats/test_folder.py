import pytest

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats import Options, read_corpus


def test_every_file_is_read_or_named_in_a_warning(tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "a-train.conll").write_text("Ada NNP\nran VBD\n")
    (tmp_path / "more/test.txt").write_text("Go/VB home/NN\n")
    (tmp_path / "empty.txt").touch()
    skipped = [".DS_Store", "README", "LICENSE.txt", "notes.md", "out.conll"]
    for name in skipped:
        (tmp_path / name).write_text("word NN\n")
    documents, report = read_corpus(tmp_path, Options(), tmp_path / "out.conll")
    assert [[s.words for s in d] for d in documents] == [[["Ada", "ran"]], [["Go", "home"]]]
    assert (report.found["format"], report.found["tokens"]) == ("conll | inline", "4")
    warnings = "\n".join(report.warnings())
    assert all(f"skipped {name}," in warnings for name in [*skipped, "empty.txt"])
    assert "joined test and train files" in warnings


def test_an_empty_folder_or_a_broken_file_is_an_error(tmp_path):
    with pytest.raises(SeqlabError, match="holds no corpus"):
        read_corpus(tmp_path, Options())
    (tmp_path / "a.conll").write_text("Ada NNP\nran VBD\nfar\n")
    with pytest.raises(SeqlabError, match=r"a\.conll, line 3"):
        read_corpus(tmp_path, Options())
