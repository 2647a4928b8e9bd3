"""JSON and JSONL: a record for each text or sentence, as annotation tools and datasets write it."""

import re

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.records.offsets import read_texts
from spacy_seqlab.formats.records.parsing import parse_records
from spacy_seqlab.formats.records.texts import marked_text
from spacy_seqlab.formats.records.token_lists import TokenList, read_token_lists, token_lists
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import TextFile

# A bracket alone is not enough: a file of columns may start with one as its first token.
_START = re.compile(r'[\s\[]*\{\s*"[^"\n]*"\s*:|\s*\[[\s\[]*"(?:[^"\\\n]|\\.)*"\s*,\s*\{')
SUFFIXES = (".json", ".jsonl", ".ndjson")


def recognises(file: TextFile, options: Options) -> bool:
    start = "\n".join(line[:100_000] for line in file.head()[:10]).lstrip()
    return file.suffix in SUFFIXES or bool(_START.match(start))


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    if options.columns or options.separator:
        raise file.error("JSON has no columns", "Leave out --columns and --separator")
    lists: list[TokenList] = []
    texts = []
    for record in parse_records(report):
        if (answer := record.fields.get("answer")) in ("reject", "ignore"):
            record.warn(f'left out a record whose answer is "{answer}"')
        elif (found := token_lists(record)) is not None:
            lists += found
        else:
            texts.append(marked_text(record))
    sentences = read_token_lists(lists, options, report) + read_texts(texts, options, report)
    return sorted(sentences, key=lambda sentence: sentence.lines[0])
