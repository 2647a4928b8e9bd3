"""Files of word2vec, GloVe and fastText vectors."""

import bz2
import gzip
import lzma
from zipfile import ZipFile

import numpy as np
import pytest

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats.embeddings import read_embeddings, text_vectors

GLOVE = "the 0.5 -1 2\n1999 1e-1 0 3\nJosé 4 5 6\n# 7 8 9\n"
WORDS = [" the ", " 1999 ", " José ", " # "]
ROWS = np.float32([[0.5, -1, 2], [0.1, 0, 3], [4, 5, 6], [7, 8, 9]])


@pytest.fixture
def read(tmp_path):
    def written_and_read(content):
        path = tmp_path / "vectors.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_embeddings(path)

    return written_and_read


@pytest.mark.parametrize(
    "content",
    [
        GLOVE,
        "4 3\n" + GLOVE.replace("\n", " \n"),
        "2000000 3\n" + GLOVE,
        "\ufeff4 3\r\n" + GLOVE.replace("\n", "\r\n\r\n"),
        GLOVE.replace(" ", "\t"),
        GLOVE.replace(" ", "  "),
        GLOVE + "the 0 0 0\n\xa0 1 1 1\n 2 2 2\n",
        GLOVE.encode("utf-16"),
        *(module.compress(GLOVE.encode()) for module in (gzip, bz2, lzma)),
    ],
    ids=range(11),
)
def test_each_way_to_write_the_file_gives_the_same_table(read, content):
    table = read(content)
    assert (table.subwords, table.lowercase) == (WORDS, False)
    np.testing.assert_array_equal(table.rows, ROWS)


def test_a_zip_gives_its_largest_text_file_and_says_which(tmp_path, capsys):
    with ZipFile(tmp_path / "glove.zip", "w") as archive:
        archive.writestr("small.txt", "a 1 2\n")
        archive.writestr("large.txt", GLOVE)
        archive.writestr("model.bin", bytes(1000))
    assert read_embeddings(tmp_path / "glove.zip").subwords == WORDS
    assert "large.txt" in capsys.readouterr().err


def test_a_word_may_hold_spaces_even_on_the_first_line(read):
    table = read("route 66 1 2 3\n. . . 4 5 6\n" + GLOVE)
    assert table.subwords[:2] == [" route 66 ", " . . . "]
    assert table.rows[:2].tolist() == [[1, 2, 3], [4, 5, 6]]


def test_a_table_with_no_capitals_is_for_lower_case(read):
    assert read(GLOVE.lower() + "<UNK> 0 0 0\n").lowercase


def test_the_rest_of_a_long_file_is_not_read(read, monkeypatch):
    monkeypatch.setattr(text_vectors, "MOST_WORDS", 4)
    assert read(GLOVE + "broken\n").subwords == WORDS


def test_a_rare_word_that_is_cut_inside_a_character_is_left_out(read):
    lines = b"".join(b"w%d 1 2\n" % number for number in range(2000))
    with pytest.warns(UserWarning, match="line 2001"):
        assert len(read(lines + b"caf\xc3 3 4\n").rows) == 2000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no vectors"),
        ("5 3\n", "no vectors"),
        ("Ana B-PER\nvive O\n", "not a file of word vectors"),
        (GLOVE + "cat 1 2", 'line 5: expected 3 numbers after "cat", found 2'),
        (GLOVE + "cat 0.1 0.2 0.3 0.4", "line 5: there are more than 3 numbers"),
        (GLOVE + "cat 1 0,5 2", 'line 5: "0,5" is not a finite number'),
        (GLOVE + "cat 1 nan 2", 'line 5: "nan" is not a finite number'),
        (GLOVE.encode("latin-1"), "line 3: .* not UTF-8"),
        (b"1 3\nthe " + ROWS.tobytes(), "binary file(.|\n)*save_word2vec_format"),
        (gzip.compress(GLOVE.encode())[:-12], "download it again"),
        ("2 3 4 5 2 2166136261 < >\n0 1 2 3\n", r"floret(.|\n)*\.vec"),
    ],
    ids=range(11),
)
def test_a_faulty_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(SeqlabError, match=message):
        read(content)


def test_the_result_is_kept_until_the_file_changes(read, tmp_path):
    assert read(GLOVE) is read_embeddings(str(tmp_path / "vectors.txt"))
    assert read("a 1 2\n").subwords == [" a "]
