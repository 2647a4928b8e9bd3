"""Reading a user's dictionary."""

import pytest

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats.dictionary import dictionary_rows, read_dictionary
from spacy_seqlab.formats.text.file import TextFile

GEESE = "geese", "goose", ("NNS", "NOUN", "Case=Acc,Nom|Number=Plur")


def read(text):
    return list(read_dictionary(TextFile("words", text.split("\n"), "utf-8")))


@pytest.mark.parametrize(
    "text",
    [
        "geese\tgoose\tNOUN\tNNS\tCase=Acc,Nom|Number=Plur\n",
        '# Birds\n\ngeese \tgoose\tnoun\tNNS\t"Number=Plur | Case=Nom,Acc"\t\n\t\t',
        'geese,goose,NOUN,NNS,"Case=Acc,Nom|Number=Plur"',
        "Lemma;Word;Tag;POS;Features;\ngoose;geese;NNS;NOUN;Case=Acc,Nom|Number=Plur;\n;;;;;",
    ],
)
def test_each_layout_gives_the_same_row(text):
    assert read(text) == [GEESE]


def test_punctuation_and_the_names_of_columns_are_forms_too():
    forms = ["form", '"', "#", "_", '""', '"a', 'b"', ","]
    found = read("\n".join(f"{form}\t{form}\t_\t\t_" for form in forms))
    assert found == [(form, form.strip("_"), ("", "", "")) for form in forms]


def test_what_is_not_read_is_reported():
    with pytest.warns(UserWarning, match='line 2: not read: "Birds", the column "gloss"'):
        found = read("Birds\nform\tgloss\tupos\ngeese\tbirds\tNOUN")
    assert found == [("geese", "", ("", "NOUN", ""))]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no rows"),
        ("form,lemma\n", "has no rows"),
        ("goose\tgeese", "line 1: the line has 2 columns, not 5"),
        ("form,lemma\ngeese,goose,NOUN", "line 2: the line has 3 columns, not 2"),
        ("form\tlemma\ngeese goose", "line 2: the line has 1 column, not 2"),
        ("form,lemma\n,goose", "line 2: the form is empty"),
        ('form,lemma\n"a,a\nb",b', "line 2: a cell has a line break"),
        ("form,pos\ngeese,NNS", 'line 2: "NNS" is not a universal part of speech'),
        ("form,feats\ngeese,Plur", "is not a list of features"),
        ("form,feats\ngeese,Case=Acc|Case=Nom", "is not a list of features"),
        ("form,word,lemma\na,b,c", "line 1: two columns hold the form"),
    ],
)
def test_a_fault_names_its_place(text, message):
    with pytest.raises(SeqlabError, match=message):
        read(text)


@pytest.mark.parametrize("row", ["ab", ("a",), ("a", 1), {"form": "a", "lema": "b"}, {"tag": "N"}])
def test_a_bad_row_in_python_is_refused(row):
    with pytest.raises(SeqlabError, match=r"dictionary\[0\]"):
        list(dictionary_rows([row]))
