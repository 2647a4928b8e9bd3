"""CoNLL-U, with entities in MISC as `NER=B-PER`, and roles as in Universal Propositions."""

from collections.abc import Iterable, Iterator

from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.writers.omissions import Omissions
from spacy_seqlab.formats.writers.rows import EMPTY, Row, label_error, tables


def spell(documents: Iterable[list[Sentence]], omissions: Omissions) -> Iterator[str]:
    sentences = tables(documents, omissions, keeps_roles=True)
    for number, (rows, starts_document) in enumerate(sentences, start=1):
        text = "".join(row.word + " " * row.space for row in rows).removesuffix(" ")
        lines = ["# newdoc"] if starts_document else []
        lines += [f"# sent_id = {number}", f"# text = {text}"]
        lines += [
            f"{index}\t{row.word}\t_\t{row.upos}\t{row.tag}\t_\t_\t_\t_\t{_misc(row)}"
            + "".join(f"\t{cell}" for cell in row.propositions)
            for index, row in enumerate(rows, start=1)
        ]
        yield "\n".join(lines) + "\n\n"


def _misc(row: Row) -> str:
    fields = []
    for layer, label in enumerate([row.entity, *row.inner], start=1):
        if "|" in label:
            raise label_error(label[2:], row.line, "CoNLL-U")
        if label != EMPTY:
            fields.append(f"NER{layer if layer > 1 else ''}={label}")
    if not row.space:
        fields.append("SpaceAfter=No")
    return "|".join(fields) or EMPTY
