import gzip
from io import BytesIO

import pytest

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats.text.streams import LineStream


def lines(data, encoding=None):
    return list(LineStream(BytesIO(data), "in.txt", encoding))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_characters_and_line_ends_survive_the_edges_of_chunks(encoding, newline, pack):
    expected = ["Łódź 😀 a\u2028bc"] * 20_000
    assert lines(pack(newline.join(expected).encode(encoding))) == expected


def test_a_legacy_encoding_is_found_after_a_long_run_of_ascii():
    stream = LineStream(BytesIO(b"a\n" * 50_000 + "café".encode("cp1252")), "in.txt")
    assert list(stream)[-1] == "café"
    assert stream.encoding_guessed


def test_a_named_encoding_is_used():
    assert lines("Москва".encode("cp1251"), "cp1251") == ["Москва"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("é\n".encode() * 50_000 + b"\xff", "in.txt, line 50001: byte 0xFF"),
        (b"a\n" * 50_000 + b"b" * 5000 + b"\0", "line 50001: a zero byte"),
        (gzip.compress(b"a\n" * 1000, mtime=0)[:-9], "gzip data is damaged"),
        ("Москва\n".encode("cp1251"), "--encoding"),
    ],
    ids=["bad byte", "zero byte", "cut gzip", "unknown code page"],
)
def test_faults_are_placed(data, message):
    with pytest.raises(SeqlabError, match=message):
        lines(data)
