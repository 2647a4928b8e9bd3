"""What both CoNLL writers share: a sentence as one row a token, with cells that fit on a line."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain
from typing import NamedTuple

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats.docs import group_sentences
from spacy_seqlab.formats.labels.morphology import in_ud_order
from spacy_seqlab.formats.sentence import WORD_LABELS, Sentence, WordLabel
from spacy_seqlab.formats.tables.propositions import spell_propositions
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.formats.writers.omissions import WHITESPACE_TOKEN, Omissions
from spacy_seqlab.schemes import MAX_LAYERS, OUTSIDE, Span, in_layers, overlap

EMPTY = "_"
TOO_DEEP = "left out a span that overlaps another and has no column, which JSONL keeps"

_BREAKS_ROW = re.compile(r"[\t\n\r\0]")
_NOT_PLAIN = re.compile(r"[\s\0|]")


@dataclass(slots=True)
class Row:
    """The cells of one token."""

    word: str
    tag: str
    upos: str
    feats: str
    lemma: str
    entity: str
    space: bool
    line: int
    # The sense, then the role for each predicate.
    propositions: Sequence[str]
    # The label in each layer of spans inside the entities.
    inner: Sequence[str]
    # On the first word of a multiword token: the number of its words, and its text.
    multiword: tuple[int, str] | None = None


class Table(NamedTuple):
    """A sentence's rows, and what starts with it."""

    rows: list[Row]
    starts_document: bool
    starts_paragraph: bool


def tables(
    documents: Iterable[list[Sentence]], omissions: Omissions, keeps_roles: bool = False
) -> Iterator[Table]:
    mark_all = isinstance(documents, Sequence) and _regrouped_on_reading(documents)
    for sentences in documents:
        starts_document, starts_paragraph = mark_all, False
        found: list[Table] = []
        for sentence in sentences:
            starts_document |= sentence.starts_document
            starts_paragraph |= bool(sentence.starts_paragraph)
            omissions.add_groups(sentence, keeps_roles)
            if found and sentence.words and sentence.words[0].isspace():
                found[-1].rows[-1].space = True
            if rows := _rows(_in_words(sentence) if sentence.fused else sentence, omissions):
                found.append(Table(rows, starts_document, starts_paragraph))
                starts_document = starts_paragraph = False
        # Where the file records its running text, the next Doc may go on from this one.
        if found and sentences[0].starts_paragraph is None:
            found[-1].rows[-1].space = True
        yield from found


def label_error(label: str, line: int, format_name: str) -> SeqlabError:
    return SeqlabError(
        f"{format_name} cannot hold the label {quote(label)}, on line {line} of the input.\n"
        "Rename the label, or write JSONL."
    )


def _regrouped_on_reading(documents: Sequence[list[Sentence]]) -> bool:
    """Unmarked sentences that were only batched get no marks, which would invent documents."""
    regrouped = group_sentences(list(chain.from_iterable(documents)), None)
    return list(map(len, regrouped)) != list(map(len, documents))


def _in_words(sentence: Sentence) -> Sentence:
    """With each fused token spelt out as its words, as a treebank has it."""
    fused = sentence.fused
    sizes = (len(fused[at]) if at in fused else 1 for at in range(len(sentence.words)))
    place = list(accumulate(sizes, initial=0))

    def moved(spans: Iterable[Span]) -> list[Span]:
        return [Span(place[start], place[end], type_) for start, end, type_ in spans]

    spelt = replace(
        sentence,
        words=list(sentence.words),
        lines=(lines := list(sentence.lines)),
        spaces=(spaces := list(sentence.spaces or [True] * len(lines))),
        entities=sentence.entities and moved(sentence.entities),
        unlabelled=[word for at in sentence.unlabelled for word in range(*place[at : at + 2])],
        groups={key: moved(spans) for key, spans in sentence.groups.items()},
        roles={place[at]: moved(spans) for at, spans in sentence.roles.items()},
        multiwords=moved(
            [*sentence.multiwords, *(Span(i, i + 1, sentence.words[i]) for i in fused)]
        ),
    )
    columns = {"text": spelt.words}
    for label in WORD_LABELS:
        if values := getattr(sentence, label.field):
            columns[label.attribute] = list(values)
            setattr(spelt, label.field, columns[label.attribute])
    for at, words in sorted(fused.items(), reverse=True):
        lines[at:at] = [lines[at]] * (len(words) - 1)
        spaces[at:at] = [True] * (len(words) - 1)
        for key, column in columns.items():
            # A component that knows nothing of the words has labelled only their token.
            column[at : at + 1] = [word.get(key, column[at]) for word in words]
    return spelt


def _rows(sentence: Sentence, omissions: Omissions) -> list[Row]:
    length = len(sentence.words)
    words = list(map(_on_one_line, sentence.words))
    entities, *inner = entity_cells(sentence, words, omissions)
    cells = zip(
        words,
        *(label_cells(label, sentence, omissions) for label in WORD_LABELS),
        entities,
        sentence.spaces or [True] * length,
        sentence.lines,
        spell_propositions(sentence),
        zip(*inner, strict=True) if inner else [()] * length,
        strict=True,
    )
    every = [Row(*values) for values in cells]
    for start, end, text in sentence.multiwords:
        if end - start > 1 and all(map(str.strip, words[start:end])):
            every[start].multiword = end - start, text
    rows: list[Row] = []
    for original, row in zip(sentence.words, every, strict=True):
        if not row.word.strip():
            omissions.add(WHITESPACE_TOKEN, row.line)
            if rows:
                rows[-1].space = True
            continue
        if row.word != original:
            omissions.add("changed whitespace inside a token, which JSONL keeps", row.line)
        rows.append(row)
    return rows


def label_cells(label: WordLabel, sentence: Sentence, omissions: Omissions) -> list[str]:
    values: list[str] | None = getattr(sentence, label.field)
    if values is None:
        return [EMPTY] * len(sentence.words)
    if label.field == "morphs":
        return [in_ud_order(features) or EMPTY for features in values]
    if label.field == "lemmas":
        return [_on_one_line(lemma) or EMPTY for lemma in values]
    return _tag_cells(values, sentence, omissions)


def is_plain(label: str) -> bool:
    """Whether it can stand in any cell as it is, with no warning."""
    return label != EMPTY and not _NOT_PLAIN.search(label)


def _on_one_line(text: str) -> str:
    return _BREAKS_ROW.sub(" ", text).strip(" ")


def _tag_cells(tags: list[str], sentence: Sentence, omissions: Omissions) -> list[str]:
    for tag, line in zip(tags, sentence.lines, strict=True):
        if tag == EMPTY:
            omissions.add(f"the tag {EMPTY} will be read as a missing tag", line)
        _check_label(tag, line)
    return [tag or EMPTY for tag in tags]


def entity_cells(sentence: Sentence, words: list[str], omissions: Omissions) -> list[list[str]]:
    """A column for each layer of spans."""
    outermost = [EMPTY if sentence.entities is None else OUTSIDE] * len(words)
    for position in sentence.unlabelled:
        outermost[position] = EMPTY
    spans = sentence.entities or []
    layers = in_layers(spans) if overlap(spans) else [spans]
    for start, _, _ in layers.pop() if len(layers) > MAX_LAYERS else []:
        omissions.add(TOO_DEEP, sentence.lines[start])
    columns = [outermost, *([OUTSIDE] * len(words) for _ in layers[1:])]
    for labels, layer in zip(columns, layers, strict=True):
        for start, end, type_ in layer:
            line = sentence.lines[start]
            _check_label(type_, line)
            positions = [position for position in range(start, end) if words[position].strip()]
            if not positions or not type_:
                omissions.add("left out a span with no word or no label, which JSONL keeps", line)
                continue
            for position in positions:
                labels[position] = f"{'B' if position == positions[0] else 'I'}-{type_}"
    return columns


def _check_label(label: str, line: int) -> None:
    if not label.isalnum() and (label != label.strip() or _BREAKS_ROW.search(label)):
        raise label_error(label, line, "A column")
