"""The vectors of spaCy pipelines."""

import numpy as np
import pytest
import spacy
from spacy.vectors import Vectors

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats.embeddings import read_embeddings


def pruned():
    nlp = spacy.blank("xx")
    nlp.vocab.vectors = Vectors(data=np.float32([[1, 2], [3, 4]]), strings=nlp.vocab.strings)
    for word, row in [("cat", 0), ("Oslo", 1), ("kitten", 0)]:
        nlp.vocab.vectors.add(nlp.vocab.strings.add(word), row=row)
    return nlp


def test_words_that_share_a_row_each_get_it(tmp_path):
    pruned().to_disk(tmp_path)
    table = read_embeddings(tmp_path)
    assert table.subwords == [" cat ", " Oslo ", " kitten "]
    assert table.rows.tolist() == [[1, 2], [3, 4], [1, 2]]


def test_an_installed_pipeline_is_found_by_its_name(tmp_path, monkeypatch):
    package, record = tmp_path / "xx_pets", tmp_path / "xx_pets-0.0.0.dist-info"
    for folder in package, record:
        folder.mkdir()
    nlp = pruned()
    nlp.meta["name"] = "pets"
    nlp.to_disk(package / "xx_pets-0.0.0")
    (package / "meta.json").write_bytes((package / "xx_pets-0.0.0/meta.json").read_bytes())
    (package / "__init__.py").touch()
    (record / "METADATA").write_text("Name: xx_pets\nVersion: 0.0.0\n")
    (record / "entry_points.txt").write_text("[spacy_models]\nxx_pets = xx_pets\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert read_embeddings("xx_pets").subwords[0] == " cat "


def test_floret_gives_the_vectors_of_the_words_that_the_pipeline_has_seen(tmp_path):
    nlp, data = spacy.blank("xx"), np.random.default_rng(0).random((50, 3), np.float32)
    nlp.vocab.vectors = Vectors(
        strings=nlp.vocab.strings, data=data, mode="floret", minn=2, maxn=3, hash_count=2
    )
    expected = nlp("kissa")[0].vector
    nlp.to_disk(tmp_path)
    with pytest.warns(UserWarning, match=r"\.vec file"):
        table = read_embeddings(tmp_path)
    np.testing.assert_allclose(table.rows[table.subwords.index(" kissa ")], expected)


def test_a_pipeline_with_no_vectors_is_refused(tmp_path):
    spacy.blank("xx").to_disk(tmp_path)
    with pytest.raises(SeqlabError, match="no word vectors"):
        read_embeddings(tmp_path)
