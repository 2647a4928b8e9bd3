"""Plain text gives the same output as arrays, as Docs, and on several processes."""

import random
from io import BytesIO

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.surface import set_multiword
from spacy_seqlab.workflows.tag import bare_tokenizer, batches, file, processes, tag_file
from spacy_seqlab.workflows.tag.settings import SavedPipeline, TagSettings

WORDS = ["Ada", "Byron", "does", "n't", "like", "Łódź", ".", "Cats", "purr", "."]
LABELS = {
    "tags": ["NNP", "NNP", "VBZ", "RB", "VB", "NNP", ".", "NNS", "VBP", "."],
    "pos": ["PROPN", "PROPN", "AUX", "PART", "VERB", "PROPN", "PUNCT", "NOUN", "VERB", "PUNCT"],
    "morphs": ["Number=Sing|NumType=Card"] * 2 + ["Person=3", "_", "_", "Number=Sing"] + ["_"] * 4,
    "lemmas": ["Ada", "Byron", "do", "not", "like", "Łódź", ".", "cat", "purr", "."],
    "ents": ["B-PER", "I-PER", "O", "O", "O", "B-LOC", "O", "O", "O", "O"],
    "sent_starts": [True, *[False] * 6, True, False, False],
}
PIECES = ["Ada Byron", "Ada", "Byron", "doesn't", "Łódź.", "Cats purr.", '"\\', "_", "a|b", "😀"]
GAPS = [" "] * 8 + ["", "  ", "\t", "\n", " \n ", "\n\n", "\u2028", "\xa0", "\x85"]
SEGMENTER = {"nlp": {"tokenizer": {"@tokenizers": "spacy_seqlab.Segmenter.v1"}}}


def trained(components, config=None, **labels):
    nlp = spacy.blank("en", config=config or {})
    for name in components:
        nlp.add_pipe(name)
    spaces = [after not in (".", "n't", "") for after in [*WORDS[1:], ""]]
    doc = Doc(nlp.vocab, WORDS, spaces, **labels or LABELS)
    set_multiword(doc, 10, 17, "doesn't")
    nlp.initialize(lambda: [Example(nlp.make_doc(doc.text), doc)] * 20)
    return nlp


def with_dictionary():
    nlp = trained(["crf_morphologizer"])
    rows = [("Byron", "byron", "NOUN", "NN", "Person=3|Case=Nom"), ("purr", "purren")]
    with pytest.warns(UserWarning, match="training data lacks"):
        nlp.get_pipe("crf_morphologizer").add_dictionary(rows)
    return nlp


PIPELINES = {
    "dictionary": with_dictionary,
    "whole": lambda: trained(["sentence_splitter", "crf_morphologizer", "crf_ner"], SEGMENTER),
    "entities": lambda: trained(["crf_ner", "sentence_splitter"]),
    "universal tags": lambda: trained(["hmm_tagger"], tags=LABELS["pos"]),
    "blank": lambda: spacy.blank("en"),
}


@pytest.fixture(scope="module", params=PIPELINES)
def nlp(request):
    return PIPELINES[request.param]()


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "_FIRST_BATCH", 200)
    monkeypatch.setattr(batches, "_LARGEST_BATCH", 400)


def text_of(seed, length=1500):
    rng = random.Random(seed)
    return " " + "".join(rng.choice(PIECES) + rng.choice(GAPS) for _ in range(length))


def run(nlp, text, saved=None, **settings):
    output = BytesIO()
    summary = tag_file(nlp, BytesIO(text.encode()), output, TagSettings(**settings), saved)
    return output.getvalue().decode().split("\n"), summary


def as_docs(monkeypatch, *arguments, **settings):
    with monkeypatch.context() as patch:
        patch.setattr(batches, "needs_no_docs", lambda _: False)
        return run(*arguments, **settings)


@pytest.mark.parametrize("documents", ["line", "paragraph", "file"])
@pytest.mark.parametrize("to", ["conllu", "jsonl"])
def test_arrays_give_what_docs_give(nlp, monkeypatch, to, documents):
    expected = as_docs(monkeypatch, nlp, text_of(0), to=to, documents=documents)
    if documents == "line" or nlp.has_pipe("sentence_splitter"):
        monkeypatch.delattr(batches, "annotate")
    assert run(nlp, text_of(0), to=to, documents=documents) == expected


@pytest.mark.parametrize("to", ["conllu", "jsonl"])
def test_a_batch_with_an_awkward_word_goes_as_docs(monkeypatch, small_batches, to):
    nlp = PIPELINES["universal tags"]()
    nlp.tokenizer.add_special_case("x \ty", [{"ORTH": "x \ty"}])
    text = "\n".join([text_of(1, 600), "x \ty", text_of(3, 200)])
    settings = {"to": to, "documents": "line"}
    lines, summary = run(nlp, text, **settings)
    assert (lines, summary) == as_docs(monkeypatch, nlp, text, **settings)
    assert ("changed whitespace inside a token" in str(summary.warnings)) == (to == "conllu")


def test_a_change_to_the_tokenizer_counts_at_the_next_call():
    nlp = spacy.blank("en")

    def words():
        lines, _ = run(nlp, "gimme well-known", to="conllu")
        return [line.split("\t")[1] for line in lines if "\t" in line]

    assert words() == ["gimme", "well", "-", "known"]
    nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gim"}, {"ORTH": "me"}])
    assert words() == ["gim", "me", "well", "-", "known"]
    nlp.tokenizer.infix_finditer = None
    assert words() == ["gim", "me", "well-known"]


@pytest.mark.parametrize("limit", ["_MOST_WORDS", "_MOST_CHARACTERS"])
def test_the_words_that_were_met_are_not_kept_for_ever(monkeypatch, limit):
    monkeypatch.setattr(bare_tokenizer, limit, 2000)
    nlp = spacy.blank("en")
    for first in range(0, 6000, 1500):
        run(nlp, " ".join(f"w{number}" for number in range(first, first + 1500)), to="jsonl")
    assert "w0" not in nlp.vocab.strings
    assert "w0" not in bare_tokenizer.bare_tokenizer(nlp, 0).vocab.strings


def test_a_label_that_a_cell_cannot_hold_is_still_refused():
    nlp = trained(["crf_ner"], ents=["B-A|B", *["O"] * 9])
    with pytest.raises(SeqlabError, match="cannot hold the label"):
        run(nlp, "Ada Byron doesn't like Łódź.", to="conllu")


@pytest.fixture
def two_cores(monkeypatch, small_batches):
    monkeypatch.setattr(file, "thread_count", lambda: 2)


@pytest.mark.parametrize("to", ["conll", "conllu", "jsonl"])
def test_processes_give_what_one_gives(two_cores, monkeypatch, tmp_path, to):
    nlp, here = PIPELINES["entities"](), []
    expected = run(nlp, text_of(4), to=to, documents="line")
    monkeypatch.setattr(
        processes, "tag_batch", lambda *job: here.append(job) or batches.tag_batch(*job)
    )
    monkeypatch.setitem(processes._BATCHES_ALONE, processes._START_METHOD, 3)
    nlp.to_disk(tmp_path)
    saved = SavedPipeline(str(tmp_path))
    assert run(nlp, text_of(4), saved, to=to, documents="line") == expected
    assert len(here) == 3


def test_workers_that_are_not_forked_load_the_pipeline(two_cores, monkeypatch, tmp_path):
    nlp = PIPELINES["universal tags"]()
    nlp.to_disk(tmp_path)
    monkeypatch.setattr(processes, "_START_METHOD", "spawn")
    text, settings = text_of(5, 3000), {"to": "conllu", "documents": "line"}
    assert run(nlp, text, SavedPipeline(str(tmp_path)), **settings) == run(nlp, text, **settings)


def test_only_a_few_batches_are_read_ahead(tmp_path):
    nlp, read = spacy.blank("en"), []
    nlp.to_disk(tmp_path)
    work = ([batches.Passage(read.append(line) or "A word", line)] for line in range(60))
    job = nlp, SavedPipeline(str(tmp_path)), TagSettings(to="jsonl")
    ahead = [len(read) - done for done, _ in enumerate(processes.on_processes(*job, work, 2))]
    assert len(ahead) == 60
    assert max(ahead) <= 4
