import pytest

from spacy_seqlab.formats import Options, read_corpus


@pytest.mark.corpora
@pytest.mark.parametrize(
    ("name", "tokens", "tagged", "types"),
    [
        ("ud-english-ewt/en_ewt-ud-train.conllu", 204_577, True, 0),
        ("conll2002-spanish/esp.train", 264_715, True, 4),
        ("wnut17/wnut17train.conll", 62_730, False, 6),
        ("uner-english-ewt/en_ewt-ud-dev.iob2", 25_149, False, 3),
        ("conll2000-chunking/test.txt", 47_377, True, 10),
        ("ud-chinese-gsdsimp/zh_gsdsimp-ud-dev.conllu", 12_663, True, 0),
        ("up-english-ewt/en_ewt-up-dev.conllu", 25_148, True, 0),
    ],
)
def test_a_real_corpus_needs_no_option(corpora, name, tokens, tagged, types):
    documents, _ = read_corpus(corpora / name, Options())
    sentences = [sentence for document in documents for sentence in document]
    assert sum(len(sentence.words) for sentence in sentences) == tokens
    assert all(bool(sentence.tags and all(sentence.tags)) == tagged for sentence in sentences)
    assert len({span.type for sentence in sentences for span in sentence.entities or []}) == types


@pytest.mark.corpora
@pytest.mark.parametrize(
    ("folder", "files"),
    [
        ("ud-english-ewt", 3),
        ("conll2002-spanish", 3),
        ("wnut17", 3),
        ("uner-english-ewt", 2),
        ("conll2000-chunking", 2),
        ("ud-chinese-gsdsimp", 2),
        ("up-english-ewt", 2),
    ],
)
def test_every_file_of_a_real_corpus_is_read(corpora, folder, files):
    _, report = read_corpus(corpora / folder, Options())
    assert report.found["files"] == str(files)
    assert "header" not in report.found
