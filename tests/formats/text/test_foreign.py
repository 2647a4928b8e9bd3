import pytest

from spacy_seqlab import SeqlabError


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ('<?xml version="1.0"?>\n<xmi:XMI a="b">\n</xmi:XMI>\n', "this is XML"),
        ("<doc>\n<s>Ask <PER>Ada</PER></s>\n</doc>\n", "this is XML"),
        ("<!DOCTYPE html>\n<p>Ada</p>\n", "this is HTML"),
        (b"%PDF-1.7\n\xe2\xe3\0", "this is a PDF"),
        (b"PK\x03\x04\0\0", "an archive or a workbook"),
        ("Ada sings in Rome.\nWe all rest here.\n", "plain text"),
        ("Well, Ada sings in Rome.\nThen, we rest.\n", "plain text"),
        ("Ada sings in Rome\nand we rest there for a while\nor so\n", "plain text"),
        ("( (S (NP (NNP Ada)) (VP (VBZ sings))))\n", "a treebank in brackets"),
        ('{"name": "a", "version": 1}', 'no "text"'),
        ("[[1, 2], [3, 4]]", "expected an object"),
    ],
    ids=lambda value: str(value[:12]),
)
def test_a_file_of_another_kind_is_told_so_with_the_formats_that_are_read(read, content, kind):
    format_ = "json" if content[:2] == "[[" else None
    with pytest.raises(SeqlabError, match=f"{kind}.*\n.*CoNLL-U.*brat.*PubTator") as error:
        read(content, format=format_)
    assert "--columns" not in str(error.value)
