"""Telling the user which columns were passed over, and how to read them otherwise."""

from collections import Counter
from collections.abc import Sequence

from spacy_seqlab.formats.labels.entities import given_labels, looks_like_entities
from spacy_seqlab.formats.labels.layers import compare_columns
from spacy_seqlab.formats.labels.outside import is_usual_outside
from spacy_seqlab.formats.labels.tags import are_parts_of_speech
from spacy_seqlab.formats.options import Options, as_typed
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.tables.column_types import ENTITY, SKIP, TAG, columns_option
from spacy_seqlab.formats.tables.column_values import (
    FILLERS,
    are_numbered_labels,
    could_be_tags,
    marks_entities,
)
from spacy_seqlab.formats.tables.guessing import ColumnGuess
from spacy_seqlab.formats.tables.misc import note_unread
from spacy_seqlab.formats.text.file import quote

# With fewer tokens, one tag is often on most of them by chance.
_MIN_TOKENS = 6


def guess_columns(
    rows: list[list[str]], header: Sequence[str] | None, options: Options, report: CorpusReport
) -> list[str]:
    """The type of each column, with whatever that leaves out or takes on trust in the report."""
    guess = ColumnGuess(rows, header, options)
    types = guess.settled(report.file)
    for index in guess.having(SKIP):
        if marks_entities(column := guess.columns[index]):
            example = next(v for v in column if v not in FILLERS and not is_usual_outside(v))
            name = f"column {index + 1} ({quote(header[index] if header else example)})"
            if advice := _how_to_read(guess, index):
                report.warn(f"{name} is not read: {advice}")
            else:
                note_unread(name, report)
    if len(layers := guess.having(ENTITY)) > 1:
        alone = columns_option(types, dict.fromkeys(layers[1:], SKIP))
        report.found["layers"] = (
            f"{len(layers)} columns of entities ({alone} reads the first alone)"
        )
    for index in set(guess.unprefixed) & set(layers):
        option = columns_option(types, dict.fromkeys(guess.having(TAG), SKIP) | {index: TAG})
        report.warn(f"read column {index + 1} as entities: if it holds tags, use {option}")
    if not layers:
        _warn_of_commonest_tag(guess, report)
    return types


def _how_to_read(guess: ColumnGuess, index: int) -> str:
    """Nothing for a column that does not look like labels."""
    column, types = guess.columns[index], guess.types
    entities = guess.having(ENTITY)
    instead = columns_option(types, dict.fromkeys(entities, SKIP) | {index: ENTITY})
    if looks_like_entities(Counter(column)):
        if entities and not compare_columns(guess.columns[entities[0]], column).alternatives:
            return f"to add its entities, use {columns_option(types, {index: ENTITY})}"
        return f"to take the entities from it, use {instead}"
    if are_numbered_labels(column) and not entities:
        return "if it numbers entity labels, give --labels their names in order from 0"
    if guess.named[index] == SKIP or index in guess.lemmas or not could_be_tags(column):
        return ""
    if sum(value in FILLERS for value in column) * 2 > len(column):
        return "" if entities else f"if it holds entities, use {instead} --outside _"
    changes = dict.fromkeys(guess.having(TAG), SKIP) | {index: TAG}
    return f"to take the tags from it, use {columns_option(types, changes)}"


def _warn_of_commonest_tag(guess: ColumnGuess, report: CorpusReport) -> None:
    """No tag set has one tag on most tokens, but entity labels do."""
    for index in guess.having(TAG):
        counts = Counter(value or "_" for value in guess.columns[index])
        if guess.named[index] == TAG or len(counts) < 2 or counts.total() < _MIN_TOKENS:
            continue
        ((label, count),) = counts.most_common(1)
        likely = count * 2 > counts.total() or is_usual_outside(label)
        if likely and not are_parts_of_speech(given_labels(counts)):
            report.warn(
                f"read column {index + 1} as tags: if it holds entities, "
                f"and {quote(label)} is for the other tokens, use --outside {as_typed(label)}"
            )
