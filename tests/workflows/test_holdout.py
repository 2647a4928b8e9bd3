import pytest
from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from spacy_seqlab.workflows.train.holdout import hold_out, share_seen

VOCAB = Vocab()


def document(name, n_sentences):
    words = [f"{name}-{n}-{i}" for n in range(n_sentences) for i in range(5)]
    return Doc(VOCAB, words, sent_starts=[True, False, False, False, False] * n_sentences)


def words(docs):
    return [token.text for doc in docs for token in doc]


def test_whole_documents_are_held_out_by_the_seed():
    docs = [document(n, 3 + n % 5) for n in range(30)]
    rest, held_out = hold_out(docs, has_documents=True)
    assert sorted(map(id, [*rest, *held_out])) == sorted(map(id, docs))
    assert 0.2 <= len(words(held_out)) / len(words(docs)) < 0.25
    assert hold_out(docs, True).held_out == held_out != hold_out(docs, True, seed=1).held_out


@pytest.mark.parametrize("sizes", [[200], [197, 1, 2]])
def test_a_document_that_is_nearly_all_is_cut_between_sentences(sizes):
    docs = [document(n, size) for n, size in enumerate(sizes)]
    rest, held_out = hold_out(docs, has_documents=True)
    assert sorted(words(rest) + words(held_out)) == sorted(words(docs))
    assert 200 <= len(words(held_out)) < 230
    assert {len(sentence) for doc in held_out for sentence in doc.sents} == {5}


def test_a_few_long_records_are_enough():
    docs = [Doc(VOCAB, [f"{n}-{i}" for i in range(200)]) for n in range(10)]
    assert len(hold_out(docs, has_documents=True).held_out) == 2
    assert hold_out(docs[:4], has_documents=True) is None


def test_a_piece_keeps_its_predicates_and_their_roles():
    doc = document("a", 40)
    doc.spans["predicates"] = [Span(doc, at + 1, at + 2, "V") for at in range(0, 200, 5)]
    for at in range(0, 200, 5):
        doc.spans[f"roles_{at + 1}"] = [Span(doc, at + 2, at + 4, "ARG1")]
    for piece in hold_out([doc], has_documents=True).held_out:
        [predicate] = piece.spans["predicates"]
        assert set(piece.spans) == {"predicates", "roles_1"}
        assert (predicate.start, piece.spans["roles_1"][0].start) == (1, 2)


def test_no_held_out_sentence_stays_in_the_rest():
    docs = [document(n % 20, 2 + n // 20) for n in range(60)]
    rest, held_out = hold_out(docs, has_documents=True)
    assert share_seen(held_out, docs) == 1
    assert share_seen(held_out, rest) == 0


def test_repeats_do_not_make_a_corpus_large():
    assert hold_out([document("a", 24)] * 10, has_documents=True) is None
    assert hold_out([document("a", 25)], has_documents=False) is not None
