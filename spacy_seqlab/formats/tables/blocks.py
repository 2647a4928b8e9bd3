"""What CoNLL files share: a blank line ends a sentence, and comments describe the next one."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from spacy_seqlab.formats.text.file import TextFile

_DOCSTART = re.compile(r"\s*-DOCSTART-(?!\w)")
_NEWDOC = re.compile(r"# ?(?:newdoc(?:$|[ _]id\b|\s*=)|begin document \(|(?:\w+:)?document_id =)")
_NEWPAR = re.compile(r"# ?newpar\b")
_TEXT = re.compile(r"# ?text ?=(.*)")
# Not `str.split`: a no-break space belongs to its token.
split_at_spaces = re.compile(r"[^ \t]+").findall


@dataclass(slots=True)
class Block:
    """The token lines of one sentence."""

    rows: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    text: str | None = None
    starts_document: bool = False
    starts_paragraph: bool = False


def read_blocks(file: TextFile, is_comment: Callable[[str, bool], bool]) -> Iterator[Block]:
    """`is_comment` judges a line that starts with #, given whether it is inside a sentence."""
    block = Block()
    for number, line in file.numbered():
        comment = line.startswith("#") and is_comment(line, bool(block.rows))
        starts_document = bool((_NEWDOC if comment else _DOCSTART).match(line.rstrip()))
        if starts_document or not line.strip():
            if block.rows:
                yield block
                block = Block()
            block.starts_document |= starts_document
        elif not comment:
            block.rows.append(line)
            block.lines.append(number)
        elif text := _TEXT.match(line):
            block.text = text[1].strip()
        elif _NEWPAR.match(line):
            block.starts_paragraph = True
    if block.rows:
        yield block
