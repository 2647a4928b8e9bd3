import pytest
from spacy.vocab import Vocab

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats import read_docs


def conllu(*rows):
    """Rows of `ID FORM UPOS XPOS MISC`, filled out to ten columns."""
    lines = []
    for row in rows:
        if row and not row.startswith("#"):
            number, form, upos, xpos, misc = (row.split() + ["_"] * 3)[:5]
            row = "\t".join([number, form, "_", upos, xpos, "_", "_", "_", "_", misc])
        lines.append(row)
    return "\n".join(lines)


SENTENCE = conllu(
    "1 I PRON PRP",
    "2-3 don't _ _ SpaceAfter=No",
    "2 do AUX VBP",
    "3 n't PART RB",
    "3.1 know VERB VB",
    "4 . PUNCT _",
)


def test_ranges_and_empty_nodes_are_not_tokens(save):
    (doc,) = read_docs(save(SENTENCE), Vocab())
    assert doc.text == "I don't. "
    assert [token.tag_ for token in doc] == ["PRP", "VBP", "RB", ""]
    assert [token.pos_ for token in doc] == ["PRON", "AUX", "PART", "PUNCT"]
    assert not doc.has_annotation("ENT_IOB")
    assert not doc.has_unknown_spaces


def test_words_that_do_not_spell_their_range_stay_apart(read):
    corpus = read(conllu("1-2 del", "1 de ADP", "2 el DET", "3 _ X _ SpaceAfter=No"))
    assert (corpus.words, corpus.spaces) == ([["de", "el", "_"]], [[True, True, False]])


def test_the_tag_is_the_upos_on_request_or_with_no_xpos(read):
    assert read(SENTENCE, tag="upos").tags == [["PRON", "AUX", "PART", "PUNCT"]]
    assert read(conllu("1 Hola INTJ")).tags == [["INTJ"]]
    with pytest.raises(SeqlabError, match="no column holds universal tags"):
        read(conllu("1 Hola _ I"), tag="upos")


def test_another_tag_set_in_the_upos_column_is_only_the_tag(read):
    corpus = read(conllu("1 Hola I", "2 amigo NC"))
    assert (corpus.tags, corpus.upos) == ([["I", "NC"]], [None])
    assert "token.pos_ is left unset" in corpus.warnings


def test_a_slip_in_the_upos_column_is_refused(read):
    with pytest.raises(SeqlabError, match='line 61: "NUON" is not a Universal'):
        read(conllu(*(f"{n} cat NOUN" for n in range(1, 61)), "61 dog NUON"))


@pytest.mark.parametrize("key", ["NER=", "NE=", "name=", "SpaceAfter=No|ner=", ""])
def test_entities_are_read_from_misc(read, key):
    corpus = read(conllu(f"1 Ada X _ {key}B-PER", f"2 ran X _ {key}O", "3 on X"))
    assert (corpus.entities, corpus.unlabelled) == ([[(0, 1, "PER")]], [[2]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (conllu("1 a X", "2 b X", "1 c X"), "line 3: expected word number 3, found 1"),
        (conllu("1 a X", "2-3 bc", "2 b X"), "line 2: the range 2-3 does not fit"),
        (conllu("1 a X", "2 b X", "x c X"), 'line 3: "x" is not a word number'),
        (conllu("1 a X", "2 b X") + "\n3\tc\t_", "line 3: expected 10 columns, found 3"),
    ],
)
def test_a_broken_sentence_is_refused(read, content, message):
    with pytest.raises(SeqlabError, match=message):
        read(content)
