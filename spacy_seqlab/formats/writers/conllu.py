"""CoNLL-U, with entities in MISC as `NER=B-PER`, and roles as in Universal Propositions."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise

from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.formats.writers.omissions import Omissions
from spacy_seqlab.formats.writers.rows import EMPTY, Row, Table, label_error, tables

_NO_SPACE = "SpaceAfter=No"
_END = Table([], True, True)


def spell(documents: Iterable[list[Sentence]], omissions: Omissions) -> Iterator[str]:
    sentences = chain(tables(documents, omissions, keeps_roles=True), [_END])
    for number, (table, following) in enumerate(pairwise(sentences), start=1):
        table.rows[-1].space |= following.starts_document or following.starts_paragraph
        for row in table.rows:
            if " " in row.tag:
                warn_of_space(row.tag, row.line, omissions)
        text, lines = _text_and_lines(table.rows)
        marks = ["# newdoc"] * table.starts_document + ["# newpar"] * table.starts_paragraph
        yield "\n".join([*marks, f"# sent_id = {number}", f"# text = {text}", *lines]) + "\n\n"


def warn_of_space(tag: str, line: int, omissions: Omissions) -> None:
    omissions.add(f"the tag {quote(tag)} has a space, which UD's tools refuse: rename it", line)


def layer_key(layer: int) -> str:
    """The key in MISC for a layer of spans, of which the outermost is 0."""
    return f"NER{layer + 1}" if layer else "NER"


def check_for_misc(label: str, line: int) -> None:
    if "|" in label:
        raise label_error(label[2:], line, "CoNLL-U")


def _text_and_lines(rows: Sequence[Row]) -> tuple[str, list[str]]:
    pieces, lines = [], []
    covered = 0  # the last word of the latest multiword token, whose own line has its spacing
    for index, row in enumerate(rows, start=1):
        if row.multiword and index > covered:
            size, text = row.multiword
            covered = index + size - 1
            space = rows[covered - 1].space
            cells = [*[EMPTY] * 7, EMPTY if space else _NO_SPACE, *[EMPTY] * len(row.propositions)]
            lines.append("\t".join([f"{index}-{covered}", text, *cells]))
            pieces.append(text + " " * space)
        elif index > covered:
            pieces.append(row.word + " " * row.space)
        misc = _misc(row, row.space or index <= covered)
        lines.append(
            f"{index}\t{row.word}\t{row.lemma}\t{row.upos}\t{row.tag}\t{row.feats}\t_\t_\t_\t{misc}"
            + "".join(f"\t{cell}" for cell in row.propositions)
        )
    return "".join(pieces).removesuffix(" "), lines


def _misc(row: Row, space: bool) -> str:
    fields = []
    for layer, label in enumerate([row.entity, *row.inner]):
        if label != EMPTY:
            check_for_misc(label, row.line)
            fields.append(f"{layer_key(layer)}={label}")
    if not space:
        fields.append(_NO_SPACE)
    return "|".join(fields) or EMPTY
