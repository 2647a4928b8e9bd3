"""CoNLL-U, with entities in MISC as `NER=B-PER`, and roles as in Universal Propositions."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise

from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.formats.writers.omissions import Omissions
from spacy_seqlab.formats.writers.rows import EMPTY, Row, Table, label_error, tables

_TEXT, _NO_SPACE = "# text = ", "SpaceAfter=No"
_END = Table([], True, True)


def spell(documents: Iterable[list[Sentence]], omissions: Omissions) -> Iterator[str]:
    return numbered(blocks(documents, omissions))


def numbered(blocks: Iterable[str]) -> Iterator[str]:
    for number, block in enumerate(blocks, start=1):
        yield block.replace(_TEXT, f"# sent_id = {number}\n{_TEXT}", 1)


def blocks(documents: Iterable[list[Sentence]], omissions: Omissions) -> Iterator[str]:
    """Each sentence's lines, with no number yet, so that a file can be spelt in parts."""
    sentences = chain(tables(documents, omissions, keeps_roles=True), [_END])
    for table, following in pairwise(sentences):
        table.rows[-1].space |= following.starts_document or following.starts_paragraph
        for row in table.rows:
            if " " in row.tag:
                warn_of_space(row.tag, row.line, omissions)
        text, lines = _text_and_lines(table.rows)
        comments = heading(table.starts_document, table.starts_paragraph) + text
        yield "\n".join([comments, *lines]) + "\n\n"


def heading(starts_document: bool, starts_paragraph: bool) -> str:
    """All that stands before a sentence's text."""
    return "# newdoc\n" * starts_document + "# newpar\n" * starts_paragraph + _TEXT


def range_line(first: int, last: int, text: str, space: bool) -> str:
    """For a multiword token."""
    return "\t".join([f"{first}-{last}", text, *[EMPTY] * 7, EMPTY if space else _NO_SPACE])


def misc_cell(labels: Sequence[str], space: bool, line: int) -> str:
    """With a label for each layer of spans."""
    fields = []
    for layer, label in enumerate(labels):
        if label != EMPTY:
            check_for_misc(label, line)
            fields.append(f"{layer_key(layer)}={label}")
    if not space:
        fields.append(_NO_SPACE)
    return "|".join(fields) or EMPTY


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
            roles = f"\t{EMPTY}" * len(row.propositions)
            lines.append(range_line(index, covered, text, space) + roles)
            pieces.append(text + " " * space)
        elif index > covered:
            pieces.append(row.word + " " * row.space)
        misc = misc_cell([row.entity, *row.inner], row.space or index <= covered, row.line)
        lines.append(
            f"{index}\t{row.word}\t{row.lemma}\t{row.upos}\t{row.tag}\t{row.feats}\t_\t_\t_\t{misc}"
            + "".join(f"\t{cell}" for cell in row.propositions)
        )
    return "".join(pieces).removesuffix(" "), lines
