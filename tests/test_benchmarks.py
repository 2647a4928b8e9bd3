"""The benchmark measures the right thing. How fast anything is, no test asks."""

from pathlib import Path

import pytest
from spacy.tokens import Doc
from spacy.vocab import Vocab

from benchmarks.__main__ import benchmark
from benchmarks.cases import ENTITIES, POS
from benchmarks.measure import race
from benchmarks.page import END, START, write_page
from benchmarks.peer_docs import annotator
from benchmarks.results import Point, Result, Row, load_results, merge_results
from benchmarks.sections.morphology import ud_scores
from spacy_seqlab import SeqlabError
from spacy_seqlab.numeric.threads import thread_count

SAMPLE = Path(__file__).parent.parent / "corpus"


def test_every_system_learns_a_folder_of_own_files(capsys, tmp_path):
    only = ["components", "lists", "sentences", "gradient", "CRF.fit, corpus entities"]
    benchmark(SAMPLE, only, save=tmp_path / "results.json", repeats=1, most_docs=15)
    rows = [row for job in load_results(tmp_path / "results.json").values() for row in job.rows]
    worse = {row.work: min(row.ours, row.peers) for row in rows if row.unit == "share"}
    assert worse["hmm_tagger, corpus tag: accuracy"] > 0.65
    assert worse["crf_tagger, corpus tag: accuracy"] > 0.65
    assert worse["HMM.predict, corpus tag: accuracy"] > 0.45
    assert worse["crf_ner, corpus entities: F1"] > 0.2
    printed = capsys.readouterr().out
    assert all(row.work in printed for row in rows)
    assert printed.count("predict_single") - printed.count("predict_single, up to 15") == 2
    assert printed.count("predict_single, up to 15") == printed.count("only reading them") == 12
    assert printed.count(": training ") == 5
    assert printed.count("only reading and writing") == 4
    assert printed.count("one sentence a Doc") == 4


def test_contenders_take_turns_on_one_thread():
    turns = []

    def contender(name):
        return lambda: lambda: turns.append((name, thread_count()))

    race([contender("a"), contender("b")], 2)
    assert turns == [("a", 1), ("b", 1)] * 2


def test_runs_are_merged_into_the_page(tmp_path):
    saved, page = tmp_path / "results.json", tmp_path / "page.md"
    page.write_text(f"{START}\ntag | *\n-->\nstale\n{END}\nBetween\n{START}\n-->{END}\n")
    tagging = Row("tagging", "words/s", 3000, "peer", 1000)
    merge_results(saved, {"tag": Result(1, [tagging], [], "A machine.", 15)})
    with pytest.raises(SeqlabError, match="without --most-docs: tag"):
        write_page(saved, page)
    point = Point("corpus", "ours", True, 0.9, 3000)
    merge_results(saved, {"tag": Result(1, [tagging], [point], "A machine.", None)})
    training = Row("training", "seconds", 2, "peer", 8)
    merge_results(saved, {"train": Result(0, [training], [], "A machine.", None)})
    with pytest.raises(SeqlabError, match=r"no block takes .*\ntrain \| training \| peer$"):
        write_page(saved, page)
    page.write_text(page.read_text().replace("Between", f"{START}\n*\n-->{END}"))
    write_page(saved, page)
    lines = [" ".join(line.split()) for line in page.read_text().splitlines() if line]
    assert [line for line in lines if "peer" in line or line in (END, "stale", "A machine.")] == [
        "| tagging | peer | 3,000 words/s | 1,000 words/s | 3.00 |",
        END,
        "| training | peer | 2.00 s | 8.00 s | 4.00 |",
        END,
        "A machine.",
        END,
    ]
    assert (tmp_path / "images" / "accuracy-speed.png").read_bytes().startswith(b"\x89PNG")


def test_a_peer_gets_sentences_and_its_labels_reach_the_docs():
    vocab = Vocab()
    docs = [Doc(vocab, list("abcd"), sent_starts=[True, False, True, False]), Doc(vocab, ["e"])]
    answers = {"ab": ["B-X", "I-X"], "cd": ["I-X", "I-Y"], "e": ["O"]}
    annotator(lambda sentences: [answers["".join(words)] for words in sentences], ENTITIES)(docs)
    assert ENTITIES.labels(docs) == ["B-X", "I-X", "B-X", "B-Y", "O"]
    annotator(lambda sentences: [["NOUN"] * len(words) for words in sentences], POS)(docs)
    assert POS.labels(docs) == ["NOUN"] * 5


def test_a_wrong_folder_job_or_results_file_is_explained(tmp_path):
    with pytest.raises(SeqlabError, match='one file with "train" in its name, found none'):
        benchmark(tmp_path)
    with pytest.raises(SeqlabError, match=r"brill matches no job\. The jobs: components: hmm"):
        benchmark(SAMPLE, only=["hmm", "brill"], most_docs=1)
    (tmp_path / "other.json").write_text("[1]")
    with pytest.raises(SeqlabError, match="cannot read it as results"):
        benchmark(SAMPLE, save=tmp_path / "other.json", most_docs=1)
    assert (tmp_path / "other.json").read_text() == "[1]"


def test_each_words_columns_reach_uds_scorer():
    rows = ["1-2 du _ _ _ _ _ _", "1 de de ADP _ _ 0 root", "2 le le DET _ Number=Sing 1 det"]
    gold = "".join(f"{row} _ _\n".replace(" ", "\t") for row in rows) + "\n"
    scores = ud_scores(gold, [("du", "ADP", ""), ("la", "DET", "Number=Plur")])
    assert scores == {"UPOS": 1, "UFeats": 0.5, "Lemmas": 0}
