import gzip

import pytest

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats.text import file as text
from spacy_seqlab.formats.text.file import quote, read_text

LINES = ["Zürich\tB-LOC", "", "東京\tB-LOC", "a\u2028b\x85c\tO"]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_read_however_it_is_saved(save, encoding, mark, newline, pack):
    file = read_text(save(pack((mark + newline.join(LINES)).encode(encoding))))
    assert (file.lines, file.encoding, file.encoding_guessed) == (LINES, encoding, False)


def test_marks_left_by_joining_files_and_a_dos_end_are_dropped(save):
    assert read_text(save("\ufeffa O\n\ufeffb O\n\ufeff O\n\x1a")).lines == [
        *["a O", "b O", "\ufeff O", ""]
    ]


def test_western_text_is_read_as_windows_1252_with_a_warning(read):
    corpus = read("Señor O\n“ O\nacción O\nl’été O\nº O\n".encode("cp1252"))
    assert corpus.words == [["Señor", "“", "acción", "l’été", "º"]]
    assert '"Señor" is misspelt, name the encoding with --encoding' in corpus.warnings


@pytest.mark.parametrize(
    ("words", "encoding", "lang"),
    [
        ("Москва столица", "cp1251", None),
        ("Москва столица", "koi8-r", None),
        ("Wałęsa był książką", "cp1250", None),
        ("Ašot byl", "iso8859-2", "cs"),
        ("Renée Møller Zürich", "mac-roman", "en"),
        ("Renée Møller", "cp850", "en"),
        ("北京 是 中国的首都", "gb18030", None),
        ("東京 は 日本", "cp932", None),
    ],
)
def test_another_code_page_must_be_named(save, words, encoding, lang):
    path = save(f"first\n{words}".encode(encoding))
    with pytest.raises(SeqlabError, match=r"(?s)line 2: byte .*--encoding"):
        read_text(path, lang=lang)
    assert read_text(path, encoding).lines[1] == words


@pytest.mark.parametrize(
    ("words", "encoding", "lang"),
    [
        ("Dvořák řekl", "cp1250", "cs"),
        ("Москва столица", "cp1251", "ru"),
        ("Москва столица", "koi8-r", "ru"),
        ("東京 は 日本", "cp932", "ja"),
        ("Ağrı dağı", "cp1254", "tr"),
    ],
)
def test_the_language_settles_a_code_page(save, words, encoding, lang):
    file = read_text(save(words.encode(encoding)), lang=lang)
    assert (file.lines, file.encoding, file.encoding_guessed) == ([words], encoding, True)


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        ("é\n\n".encode() + b"\xe9", None, "line 3: byte 0xE9 is not valid utf-8, though"),
        (b"a\n\xe9", "utf-8", "line 2: byte 0xE9"),
        (b"a", "rot13", "not an encoding of text"),
        (b"word O\n" * 9 + b"\0", None, "line 10: a zero byte"),
        (b"PK\x03\x04", None, "archive"),
        (gzip.compress(b"word O\n" * 99, mtime=0)[:-9], None, "cut short"),
    ],
)
def test_bytes_that_are_not_text_are_refused(save, data, encoding, message):
    with pytest.raises(SeqlabError, match=message):
        read_text(save(data), encoding)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_counts_unpacked_bytes(save, monkeypatch, pack):
    monkeypatch.setattr(text, "MAX_BYTES", 1000)
    assert read_text(save(pack(b"a" * 1000))).lines == ["a" * 1000]
    with pytest.raises(SeqlabError, match="limit of 1,000 bytes"):
        read_text(save(pack(b"a" * 1001)))


def test_a_line_over_the_limit_is_refused(save, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_LENGTH", 5)
    with pytest.raises(SeqlabError, match=r"line 2: .* limit of 5 characters"):
        read_text(save("12345\n123456"))


def test_quoted_text_cannot_control_a_terminal():
    assert quote("é\x1b[2J") == '"é\\x1b[2J"'
