"""JSON and JSONL: a record for each text or sentence, as annotation tools and datasets write it."""

import re
from collections.abc import Iterable

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.records import argilla, stanza
from spacy_seqlab.formats.records.layers import LayerChoice
from spacy_seqlab.formats.records.offsets import read_texts
from spacy_seqlab.formats.records.parsing import parse_records
from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.records.texts import marked_text
from spacy_seqlab.formats.records.token_lists import TokenList, read_token_lists, token_lists
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import TextFile

# A bracket alone is not enough: a file of columns may start with one as its first token.
_START = re.compile(r'[\s\[]*\{\s*"[^"\n]*"\s*:|\s*\[[\s\[]*"(?:[^"\\\n]|\\.)*"\s*,\s*\{')
SUFFIXES = (".json", ".jsonl", ".ndjson")
_NOT_SPANS = ["relations", "relation", "relationships", "links", "events", "cats", "accept"]


def recognises(file: TextFile, options: Options) -> bool:
    start = "\n".join(line[:100_000] for line in file.head()[:10]).lstrip()
    return file.suffix in SUFFIXES or bool(_START.match(start))


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    if options.columns or options.separator:
        raise file.error("JSON has no columns", "Leave out --columns and --separator")
    return read_records(parse_records(report), options, report)


def read_records(
    records: Iterable[Record], options: Options, report: CorpusReport
) -> list[Sentence]:
    lists: list[TokenList] = []
    texts = []
    layers = LayerChoice(options.entities_from)
    for record in map(_restated, filter(_is_accepted, records)):
        for key in filter(record.fields.get, _NOT_SPANS):
            record.warn(f'left out "{key}": only spans and tags are read')
        if (found := token_lists(record)) is not None:
            lists += found
        else:
            texts.append(marked_text(record, layers))
    sentences = read_token_lists(lists, layers, options, report)
    sentences += read_texts(texts, options, report)
    layers.warn_of_absent(report)
    return sorted(sentences, key=lambda sentence: sentence.lines[0])


def _is_accepted(record: Record) -> bool:
    for key, refusals in [("answer", ("reject", "ignore")), ("status", ("Discarded", "discarded"))]:
        if (value := record.fields.get(key)) in refusals:
            record.warn(f'left out a record whose {key} is "{value}"')
            return False
    return True


def _restated(record: Record) -> Record:
    if argilla.has_questions(record):
        return argilla.restate(record)
    words = record.first("tokens", "words")
    if stanza.is_sentence(words) and "ner" in words[0] and not record.first("spans", "ents"):
        return record.holding(stanza.as_lists(words) | {"text": record.fields.get("text")})
    return record
