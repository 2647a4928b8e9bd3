"""The benchmark measures the right thing. How fast anything is, no test asks."""

from pathlib import Path

import pytest
from spacy.tokens import Doc
from spacy.vocab import Vocab

from benchmarks.__main__ import benchmark
from benchmarks.peer_docs import annotator
from benchmarks.rows import ENTITIES, POS
from spacy_seqlab import SeqlabError

SAMPLE = Path(__file__).parent.parent / "corpus"


def test_every_system_learns_a_folder_of_own_files(capsys):
    benchmark(SAMPLE, repeats=1, most_docs=15)
    accuracy, speed, _ = capsys.readouterr().out.split("\n\n")
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in accuracy.splitlines()[2:]]
    headline = {row[0]: min(map(float, row[3:])) for row in rows if "unknown" not in row[1]}
    assert headline["hmm_tagger, corpus tag"] > 65
    assert headline["crf_tagger, corpus tag"] > 65
    assert headline["crf_ner, corpus entities"] > 20
    assert speed.count("| training |") == speed.count("| tagging  |") == 3


def test_a_peer_gets_sentences_and_its_labels_reach_the_docs():
    vocab = Vocab()
    docs = [Doc(vocab, list("abcd"), sent_starts=[True, False, True, False]), Doc(vocab, ["e"])]
    answers = {"ab": ["B-X", "I-X"], "cd": ["I-X", "I-Y"], "e": ["O"]}
    annotator(lambda sentences: [answers["".join(words)] for words in sentences], ENTITIES)(docs)
    assert ENTITIES.labels(docs) == ["B-X", "I-X", "B-X", "B-Y", "O"]
    annotator(lambda sentences: [["NOUN"] * len(words) for words in sentences], POS)(docs)
    assert POS.labels(docs) == ["NOUN"] * 5


def test_a_wrong_folder_or_row_is_explained(tmp_path):
    with pytest.raises(SeqlabError, match='one file with "train" in its name, found none'):
        benchmark(tmp_path)
    with pytest.raises(SeqlabError, match="The rows: hmm_tagger, corpus tag;"):
        benchmark(SAMPLE, only=["brill"])
