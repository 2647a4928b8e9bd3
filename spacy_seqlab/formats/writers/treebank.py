"""A CoNLL-U file's own lines, with the labels that its sentences now have and no other change."""

from collections.abc import Iterable, Iterator
from itertools import chain, zip_longest

from spacy_seqlab.errors import require
from spacy_seqlab.formats.sentence import WORD_LABELS, Sentence, SourceLines
from spacy_seqlab.formats.tables.blocks import split_at_spaces
from spacy_seqlab.formats.tables.misc import with_labels
from spacy_seqlab.formats.tables.propositions import PREDICATES, spell_propositions
from spacy_seqlab.formats.writers.conllu import check_for_misc, layer_key, warn_of_space
from spacy_seqlab.formats.writers.omissions import Omissions
from spacy_seqlab.formats.writers.rows import EMPTY, entity_cells, label_cells
from spacy_seqlab.schemes import OUTSIDE

_WIDTH, _MISC = 10, 9


def spell(documents: Iterable[list[Sentence]], omissions: Omissions) -> Iterator[str]:
    keys: list[str] = []
    joint = ""
    for sentence in chain.from_iterable(documents):
        source = sentence.source
        assert source is not None
        # A stretch of the file that has no entities does not show where they go.
        keys = source.entity_keys or keys
        yield joint + "\n".join(_relabelled(sentence, source, keys, omissions))
        joint = "\n"


def _relabelled(
    sentence: Sentence, source: SourceLines, keys: list[str], omissions: Omissions
) -> list[str]:
    lines = list(source.lines)
    own = [lines[at] for at in source.word_rows]
    rows = [line.split("\t") if "\t" in line else split_at_spaces(line) for line in own]
    for label in WORD_LABELS:
        if getattr(sentence, label.field) is not None:
            cells = label_cells(label, sentence, omissions)
            for row, cell, line in zip(rows, cells, sentence.lines, strict=True):
                row[label.column] = cell
                if " " in cell and label.field == "tags":
                    warn_of_space(cell, line, omissions)
    if sentence.entities is not None:
        _set_entities(rows, sentence, keys, omissions)
    if PREDICATES in sentence.groups:
        require(
            not source.has_other_columns,
            f"Line {sentence.lines[0]} of the input: roles go after the tenth column, where this "
            "file has other data.\nTag a copy that has only ten columns.",
        )
        for row, propositions in zip(rows, spell_propositions(sentence), strict=True):
            row[_WIDTH:] = propositions
    for at, row in zip(source.word_rows, rows, strict=True):
        lines[at] = "\t".join(row)
    return lines


def _set_entities(
    rows: list[list[str]], sentence: Sentence, keys: list[str], omissions: Omissions
) -> None:
    """Where the file had its own. An inner layer that is no longer there is emptied."""
    layers = entity_cells(sentence, sentence.words, omissions)
    stem = keys[0] if keys and not keys[0].isdigit() else layer_key(0)
    more = (f"{stem}{layer + 1}" if layer else stem for layer in range(len(keys), len(layers)))
    keys = [*keys, *more]
    for row, line, labels in zip(rows, sentence.lines, zip(*layers, strict=True), strict=True):
        in_misc = {}
        for key, label in zip_longest(keys, labels, fillvalue=""):
            if key.isdigit() and int(key) > _WIDTH:
                row += [EMPTY] * (int(key) - len(row))
                row[int(key) - 1] = label or OUTSIDE
            else:
                check_for_misc(label, line)
                in_misc[key] = label
        if in_misc:
            row[_MISC] = with_labels(row[_MISC], in_misc)
