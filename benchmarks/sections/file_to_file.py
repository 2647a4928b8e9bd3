"""`seqlab tag` from a text file to a tagged one, against spaCy's blank tokenizer alone."""

from collections.abc import Iterator
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import spacy
from spacy.training import Example

import spacy_seqlab
from benchmarks.bench import Bench, Job
from benchmarks.corpora import Corpus, treebanks_beside
from benchmarks.measure import Work, race, timed
from benchmarks.results import Row
from spacy_seqlab.formats.docs import to_docbin
from spacy_seqlab.numeric.threads import thread_count
from spacy_seqlab.workflows.tag import tag_file
from spacy_seqlab.workflows.tag.settings import SavedPipeline, TagSettings

_TEXT, _ENTITIES = "state-of-the-union/addresses.txt", "uner-english-ewt/en_ewt-ud-dev.iob2"
_PEER = "spaCy's tokenizer alone"
_MOST_REPEATS = 3
# The text is repeated to make a file that is worth sharing out.
_COPIES = 5
_WARM_UP = b"Mr. Xqzzy didn't fly to www.example.org in 1999. He walked.\n"


def jobs(bench: Bench) -> list[Job]:
    known = bench.cases[0].corpus
    home, repeats = known.train_path.parent.parent, min(bench.repeats, _MOST_REPEATS)
    text, labelled = home / _TEXT, home / _ENTITIES
    found = [
        Job("EWT to CoNLL-U", partial(_treebank, corpus, text, repeats))
        for corpus in treebanks_beside(known)
        if corpus.name == "EWT"
    ]
    if labelled.is_file():
        corpus = Corpus("UNER", "en", labelled, labelled, known.most_docs)
        found.append(Job("entities to JSONL", partial(_entities, corpus, text, repeats)))
    return found if text.is_file() else []


def _treebank(corpus: Corpus, text: Path, repeats: int) -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        train, model = corpus.train_path, Path(scratch, "model")
        # With a dev file, each component is trained only once.
        dev = train.with_name(train.name.replace("train", "dev"))
        if corpus.most_docs:
            train = Path(scratch, "train.spacy")
            train.write_bytes(to_docbin(corpus.train))
        spacy_seqlab.train(train, model, lang=corpus.lang, dev=dev)
        work = "seqlab tag, text to CoNLL-U with the whole EWT pipeline"
        yield from _against_tokenizer(work, model, text, ".conllu", repeats)
        yield from _on_every_core(work, model, text, ".conllu")


def _entities(corpus: Corpus, text: Path, repeats: int) -> Iterator[Row]:
    nlp = spacy.blank(corpus.lang)
    nlp.add_pipe("crf_ner")
    nlp.initialize(lambda: [Example(nlp.make_doc(doc.text), doc) for doc in corpus.train])
    with TemporaryDirectory() as scratch:
        nlp.to_disk(model := Path(scratch, "model"))
        work = "seqlab tag, text to JSONL entities on spaCy's tokens"
        yield from _against_tokenizer(work, model, text, ".jsonl", repeats)


def _against_tokenizer(
    work: str, model: Path, text: Path, suffix: str, repeats: int
) -> Iterator[Row]:
    tagging = partial(_tagging, model, text, suffix)
    contenders = [tagging, partial(tagging, with_components=False), partial(_tokenizing, text)]
    runs = race(contenders, repeats)
    # The tokenizers differ a little, so every rate counts the same words.
    ours, limit, peers = (runs[-1].result / run.seconds for run in runs)
    yield Row(work, "words/s", ours, _PEER, peers)
    yield Row(f"{work}: its limit, only tokenising and writing", "words/s", limit, _PEER, peers)


def _on_every_core(work: str, model: Path, text: Path, suffix: str) -> Iterator[Row]:
    large, cores = model.with_name("large.txt"), thread_count()
    large.write_bytes(text.read_bytes() * _COPIES)
    tagging = partial(_tagging, model, large, suffix)
    [alone], shared = race([tagging], 1), timed(tagging())
    ours, peers = (run.result / run.seconds for run in (shared, alone))
    work, peer = f"{work}, {_COPIES} times the text on {cores} cores", "one core"
    yield Row(work, "words/s", ours, peer, peers)
    yield Row(f"{work}: its limit, the number of cores", "words/s", cores * peers, peer, peers)


def _tagging(model: Path, text: Path, suffix: str, with_components: bool = True) -> Work:
    """With a freshly loaded pipeline, which remembers none of the text. It counts the tokens."""
    nlp: Any = spacy.load(model)
    for name in [] if with_components else list(nlp.pipe_names):
        nlp.remove_pipe(name)
    # The models finish loading at their first call.
    tag_file(nlp, BytesIO(_WARM_UP), BytesIO(), TagSettings(to=suffix[1:]))
    output, saved = model.with_name(f"tagged{suffix}"), SavedPipeline(str(model))
    return lambda: tag_file(nlp, text, output, TagSettings(documents="line"), saved).tokens


def _tokenizing(text: Path) -> Work:
    tokenizer, lines = spacy.blank("en").tokenizer, text.read_text("utf-8").splitlines()
    return lambda: sum(len(tokenizer(line)) for line in lines if line.strip())
