"""Spans that go to a span group: chunks, nested spans, and whatever `--spans-key` names."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from spacy_seqlab.formats.labels.entities import looks_like_entities, set_entities
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tables.column_types import are_chunk_types
from spacy_seqlab.schemes import ALL_SPANS, MAX_LAYERS, in_layers, overlap

CHUNKS = "chunks"


def set_chunk_column(
    sentences: Sequence[Sentence],
    labels: Sequence[Sequence[str]],
    options: Options,
    report: CorpusReport,
) -> None:
    """Read a column of chunks that stands beside the entities."""
    if not looks_like_entities(Counter(label for row in labels for label in row)):
        return
    copies = [Sentence(sentence.words, sentence.lines) for sentence in sentences]
    set_entities(copies, labels, replace(options, scheme=None), report)
    for sentence, copy in zip(sentences, copies, strict=True):
        if _is_whole(copy):
            sentence.groups[CHUNKS] = copy.entities or []


def settle_groups(sentences: Sequence[Sentence], options: Options, report: CorpusReport) -> None:
    """Move the entities to `--spans-key`. With no key, copy those that overlap or are chunks."""
    key = options.spans_key
    nested = [sentence for sentence in sentences if overlap(sentence.entities or [])]
    for sentence in nested:
        if len(in_layers(sentence.entities or [])) > MAX_LAYERS:
            raise report.file.error(
                f"the spans here are nested over {MAX_LAYERS} deep",
                "Check their offsets, or keep fewer layers",
                sentence.lines[0],
            )
    for sentence in sentences if nested and not key else []:
        if sentence.entities is not None:
            sentence.groups[ALL_SPANS] = sentence.entities
    if any((key or CHUNKS) in sentence.groups for sentence in sentences):
        return
    if not key:
        types = Counter(span.type for sentence in sentences for span in sentence.entities or [])
        for sentence in filter(_is_whole, sentences if are_chunk_types(types) else []):
            sentence.groups[CHUNKS] = sentence.entities or []
        return
    if all(sentence.entities is None for sentence in sentences):
        raise report.file.error(
            "--spans-key was given, but the file has no spans to put there",
            "Leave the option out, or name the column as entity with --columns",
        )
    for sentence in sentences:
        if not _is_whole(sentence):
            raise report.file.error(
                "a token has no label, and a span group cannot mark it as unknown",
                "Label it, or leave --spans-key out",
                sentence.lines[min(sentence.unlabelled, default=0)],
            )
        sentence.groups[key], sentence.entities = sentence.entities or [], None


def _is_whole(sentence: Sentence) -> bool:
    return sentence.entities is not None and not sentence.unlabelled
