"""Which text a pipeline is given, and how its answers there are counted."""

import json
from pathlib import Path

import pytest
import spacy
from spacy.tokens import Doc
from spacy.vocab import Vocab

import spacy_seqlab
from spacy_seqlab.evaluation.alignment import PlacedWord, align_words
from spacy_seqlab.evaluation.cutting import CuttingPair, TextCutting
from spacy_seqlab.evaluation.evaluate import evaluate
from spacy_seqlab.evaluation.passages import passages
from spacy_seqlab.evaluation.tables import format_evaluation
from spacy_seqlab.evaluation.tasks import TagTask
from spacy_seqlab.surface import paragraph_starts, set_multiword, set_paragraph_starts
from spacy_seqlab.workflows.train.holdout import hold_out


def sentence(vocab, text, starts):
    doc = Doc(vocab, text.split(), [True] * len(text.split()))
    set_paragraph_starts(doc, starts)
    return doc


def ruler(*names):
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"pattern": n, "label": "LOC"} for n in names])
    return nlp


def counts(scores):
    return tuple(scores["pipeline"]["all"][key] for key in ("gold", "predicted", "correct"))


def test_paragraphs_run_over_docs_and_are_written_as_in_the_text():
    vocab = Vocab()
    docs = [sentence(vocab, *own) for own in [("de le vin", [0]), ("Oui", []), ("Non", [0])]]
    set_multiword(docs[0], 0, 5, "du")
    assert list(passages(docs)) == ["du vin Oui", "Non"]


def test_an_endless_paragraph_is_cut_between_sentences():
    docs = [sentence(Vocab(), "a" * 20_000, [])] * 5
    assert [len(text.split()) for text in passages(docs)] == [3, 2]


def test_no_paragraph_runs_over_a_gap_in_the_held_out_part():
    vocab = Vocab()
    docs = [sentence(vocab, str(number), []) for number in range(100, 300)]
    runs = [list(map(int, text.split())) for text in passages(hold_out(docs, False).held_out)]
    assert 1 < len(runs) <= 10
    assert all(run == list(range(run[0], run[-1] + 1)) for run in runs)
    assert not any(map(paragraph_starts, docs))


def test_an_entity_that_the_tokenizer_hides_is_missed_on_raw_text_alone():
    nlp = ruler("Oslo", "Rome", "Bern")
    words = ["Oslo", "_", "x", "\n", "Rome", "Bern"]
    ents = ["B-LOC", "O", "O", "O", "B-LOC", ""]
    gold = [Doc(nlp.vocab, words, [False, False, False, False, True, False], ents=ents)]
    scores = evaluate(nlp, gold, gold)
    assert list(scores) == ["entities", "raw.entities"]
    assert (counts(scores["entities"]), counts(scores["raw.entities"])) == ((2, 2, 2), (2, 1, 1))
    header, _, row, *_ = format_evaluation(scores).splitlines()
    assert "On raw text" in header
    assert " ".join(row.split()) == "| Entities | 2 | 100.0 | 50.0 | 66.7 | 66.7 to 66.7 | 100.0 |"


@pytest.mark.parametrize("spaces", [None, [True, True]])
def test_a_corpus_without_its_spacing_has_no_raw_score(spaces):
    nlp = ruler("Oslo")
    gold = [Doc(nlp.vocab, ["Oslo", "."], spaces, ents=["B-LOC", "O"])]
    assert list(evaluate(nlp, gold, gold)) == ["entities"]


def test_a_tokenizer_that_changes_the_text_gets_no_raw_score():
    nlp = ruler("Oslo")
    nlp.tokenizer = lambda text: Doc(nlp.vocab, [text[1:]])
    gold = [Doc(nlp.vocab, ["Oslo", "."], [False, False], ents=["B-LOC", "O"])]
    with pytest.warns(UserWarning, match="changes the text"):
        assert list(evaluate(nlp, gold, gold)) == ["entities"]


def test_guesses_at_untagged_words_are_not_judged():
    gold = Doc(Vocab(), ["a", "b", "cd"], tags=["X", "", ""])
    found = Doc(Vocab(), ["a", "b", "c", "d"], tags=["X"] * 4)
    answers = CuttingPair(TextCutting([gold]), TextCutting([found])).labels(TagTask("tag"))
    assert answers.wanted == answers.found == {(0, 1, "X")}


def test_an_endless_chain_of_overlapping_multiword_tokens_is_aligned():
    gold, found = (
        [PlacedWord(at, at + 2, "a", True) for at in range(first, 20_000, 2) for _ in range(2)]
        for first in (0, 1)
    )
    assert list(align_words(gold, found)) == [(at, at) for at in range(20_000)]


def test_training_on_a_treebank_leads_with_raw_text(tmp_path, capsys):
    lines = []
    for number in range(60):
        lines += ["# newpar"] * (number % 3 == 0) + [f"# text = Bois du vin{number}."]
        rows = [(1, "Bois", "VERB"), ("2-3", "du", "_"), (2, "de", "ADP"), (3, "le", "DET")]
        rows += [(4, f"vin{number}", "NOUN"), (5, ".", "PUNCT")]
        lines += [f"{at}\t{form}\t_\t{pos}" + "\t_" * 6 for at, form, pos in rows] + [""]
    (tmp_path / "wine.conllu").write_text("\n".join(lines) + "\n")
    spacy_seqlab.train(tmp_path / "wine.conllu", tmp_path / "model")
    scores = json.loads(Path(tmp_path, "model/scores.json").read_bytes())
    for key in "words", "raw.tokens", "raw.words", "raw.sentences", "raw.pos":
        assert scores[key]["pipeline"]["all"]["f1"] == 1, key
    assert counts(scores["raw.pos"])[0] == scores["pos"]["pipeline"]["all"]["words"]
    line = "POS: F1 100.0 on raw text (95% interval 100.0 to 100.0); accuracy 100.0 on gold tokens"
    assert line in capsys.readouterr().out
    assert "Universal POS, F1 on raw text" in (tmp_path / "model/report.html").read_text("utf-8")
