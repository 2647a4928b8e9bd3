"""Reading labelled files of any format, converted or not, for a task or for a pipeline."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import filter_spans, get_lang_class
from spacy.vocab import Vocab, create_vocab

from spacy_seqlab.components.segmenter.tokenizer import Segmenter
from spacy_seqlab.errors import require
from spacy_seqlab.formats import Options, in_added_format, read_corpus
from spacy_seqlab.formats.detection import is_corpus
from spacy_seqlab.formats.docs import group_sentences, make_doc
from spacy_seqlab.formats.groups import CHUNKS
from spacy_seqlab.formats.places import count_unplaced, set_places
from spacy_seqlab.formats.text.file import read_text
from spacy_seqlab.schemes import ALL_SPANS
from spacy_seqlab.workflows.loading import load_corpus

_SENTENCES_OF_A_DOCUMENT = 20


@dataclass
class Corpus:
    """The Docs of a labelled file or folder."""

    path: Path
    docs: list[Doc]
    format: str
    has_documents: bool  # otherwise each Doc is just the next few sentences
    summary: str = ""  # what `seqlab convert` would say of it


def vocab_of(lang: str) -> Vocab:
    """With no tokenizer, which for some languages needs a library of its own."""
    return create_vocab(lang, get_lang_class(lang).Defaults)


def read_labelled(
    path: Path, vocab: Vocab, options: Options, task: str = "", to_score: bool = False
) -> Corpus:
    """What `convert` would warn of is printed.

    `to_score` entities, a file that marks no documents gets Docs about as long as real ones, since
    a second pass looks at the rest of a Doc.
    """
    require(path.exists(), f"{path}: No such file or folder.\nCheck the path.")
    if files := _converted_files(path):
        docs = [doc for file in files for doc in _load_placed(file, path, vocab)]
        return Corpus(path, _with_both_layouts(docs), "spacy", True)
    documents, report = read_corpus(path, _for_task(task, path, options))
    for warning in report.warnings():
        print(warning, file=sys.stderr)
    marked = any(sentences[0].starts_document for sentences in documents[1:])
    if to_score and not (marked or options.sentences_per_doc):
        documents = list(group_sentences(list(chain(*documents)), _SENTENCES_OF_A_DOCUMENT))
    docs = _with_both_layouts([set_places(make_doc(vocab, own), own) for own in documents])
    return Corpus(path, docs, report.found["format"], marked, report.summary())


def read_corpora(paths: Iterable[Path], options: Options) -> list[list[Doc]]:
    """The Docs of each corpus, in one vocabulary."""
    vocab = vocab_of(options.lang)
    return [read_labelled(path, vocab, options).docs for path in paths]


def read_for(nlp: Language, path: Path, options: Options) -> list[Doc]:
    """A corpus with its labels where this pipeline looks for them."""
    configs = [nlp.get_pipe_config(name) for name in nlp.pipe_names]
    keys = [config.get("spans_key") for config in configs if "scheme" in config]
    task = "segmentation" if isinstance(nlp.tokenizer, Segmenter) else ""
    if any(config.get("factory") == "sentence_tagger" for config in configs):
        task = "dialogue"
    has_second_pass = any(getattr(pipe, "second_pass", 0) for _, pipe in nlp.pipeline)
    options = replace(options, lang=nlp.lang or "xx")
    docs = read_labelled(path, nlp.vocab, options, task, has_second_pass).docs
    layers = [config["spans_key"] for config in configs if config.get("layer", 1) > 1]
    for key in filter(None, layers or (keys if len(keys) == 1 else [])):
        copy_entities_to_group(docs, key)
    return docs


def copy_entities_to_group(docs: list[Doc], key: str) -> None:
    """For a corpus that has no such span group. A Doc that is labelled in part goes without."""
    if not any(key in doc.spans for doc in docs):
        for doc in docs:
            if doc.has_annotation("ENT_IOB", require_complete=True):
                doc.spans[key] = list(doc.ents)


def _load_placed(file: Path, corpus: Path, vocab: Vocab) -> list[Doc]:
    docs = load_corpus(file, vocab)
    count_unplaced(docs, file, corpus)
    return docs


def _with_both_layouts(docs: list[Doc]) -> list[Doc]:
    """Where any Doc has the group of all spans, each labelled Doc gets it and the entities."""
    if any(ALL_SPANS in doc.spans for doc in docs):
        for doc in filter(len, docs):
            if ALL_SPANS in doc.spans and not doc.has_annotation("ENT_IOB"):
                doc.ents = filter_spans(doc.spans[ALL_SPANS])
            elif ALL_SPANS not in doc.spans and doc.has_annotation(
                "ENT_IOB", require_complete=True
            ):
                doc.spans[ALL_SPANS] = list(doc.ents)
    return docs


def _converted_files(path: Path) -> list[Path]:
    """A folder counts as converted if it holds nothing but .spacy files, such as shards."""
    files = sorted(path.rglob("[!.]*")) if path.is_dir() else [path]
    files = [file for file in files if not file.is_dir()]
    return files if all(file.suffix == ".spacy" for file in files) else []


def _for_task(task: str, path: Path, options: Options) -> Options:
    """With what the task says of a file that `convert` could not tell by itself."""
    if task == "chunks":
        return replace(options, spans_key=options.spans_key or CHUNKS)
    if options.format or options.columns:
        return options
    if task in ("dialogue", "segmentation"):
        files = sorted(path.rglob("*.txt")) if path.is_dir() else [path]
        first = read_text(files[0], options.encoding, options.lang) if files else None
        if task == "dialogue" and not (first and in_added_format(first, options)):
            return replace(options, format="dialogue")
        if task == "segmentation" and first and not is_corpus(first, options):
            return replace(options, format="words")
    return options
