import pytest
import spacy

from spacy_seqlab.formats import read_docs


@pytest.fixture(scope="module")
def nlp():
    return spacy.blank("xx")


@pytest.mark.parametrize(
    ("mark", "most", "sizes"),
    [
        ("", None, [4] * 6),
        ("", 20, [20, 4]),
        ("-DOCSTART- -X-\n\n", None, [12, 12]),
        ("# newdoc\n", 8, [8, 4, 8, 4]),
    ],
)
def test_sentences_are_grouped_within_documents(nlp, save, mark, most, sizes):
    path = save((mark + "Go VB\nhome NN\n\n" * 12) * 2)
    docs = list(read_docs(path, nlp, sentences_per_doc=most))
    assert [len(list(doc.sents)) for doc in docs] == sizes
    assert all(doc.vocab is nlp.vocab and doc.has_unknown_spaces for doc in docs)


def test_a_missing_label_is_not_outside(nlp, save):
    (doc,) = read_docs(save("Ada\tNNP\tB-PER\nsaw\t_\t_\nthe\t\t\nsea\tNN\tO\n"), nlp)
    assert [token.ent_iob_ for token in doc] == ["B", "", "", "O"]
    assert [token.tag_ for token in doc] == ["NNP", "", "", "NN"]


def test_an_entity_ends_with_its_sentence(nlp, save):
    (doc,) = read_docs(save("see O\nAda I-PER\n\nOmar I-PER\nleft O\n"), nlp)
    assert [span.text for span in doc.ents] == ["Ada", "Omar"]
