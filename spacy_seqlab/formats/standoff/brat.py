"""brat: the spans of a `.ann` file, which point into the `.txt` file of the same name."""

import re
from pathlib import Path

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.records.layers import LayerChoice
from spacy_seqlab.formats.records.offsets import read_texts
from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.records.texts import Mark, MarkedText
from spacy_seqlab.formats.records.units import misquotes
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import TextFile, printable, quote, read_text

SPANS, TEXT = ".ann", ".txt"

_RANGE = r"[0-9]{1,15} [0-9]{1,15}"
_SPAN = re.compile(rf"T\S*[\t ]+(\S[^\t]{{0,200}}?) ({_RANGE}(?:; ?{_RANGE})*)(?:[\t ](.*))?")
_OTHER = re.compile(r"([REAMN#])\S*\t|(\*)\t")
_KINDS = {
    "R": "a relation",
    "*": "a relation",
    "E": "an event's arguments",
    "A": "an attribute",
    "M": "an attribute",
    "N": "a link to a database",
    "#": "a note",
}
_LINE_END = re.compile(r"\r*\n|\r")
_LINE_START = re.compile(r"\n[^\S\n]*(?=\S)")


def partner(path: Path, suffix: str) -> Path | None:
    """The file beside this one that has its name and `suffix`, packed or not."""
    stem = Path(path.name.removesuffix(".gz")).stem
    names = [stem + suffix, stem + suffix.upper(), f"{stem}{suffix}.gz"]
    return next(filter(Path.is_file, (path.parent / name for name in names)), None)


def recognises(file: TextFile, options: Options) -> bool:
    if options.columns or options.separator:
        return False
    return holds_spans(file) or (file.suffix == TEXT and bool(partner(Path(file.name), SPANS)))


def holds_spans(file: TextFile) -> bool:
    lines = file.head()[:20]
    spans = sum(bool(re.match(rf"T[0-9]+\t\S+ {_RANGE}[\t;]", line)) for line in lines)
    others = sum(bool(_OTHER.match(line)) for line in lines)
    if file.suffix == SPANS:
        return bool(spans or others or partner(Path(file.name), TEXT))
    return spans > 0 and spans + others == len(lines)


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    LayerChoice(options.entities_from).warn_of_absent(report)
    path = Path(file.name)
    if file.suffix == TEXT and not holds_spans(file):
        report.file = read_text(_require_partner(file, SPANS), options.encoding, options.lang)
    else:
        path = _require_partner(file, TEXT)
    source = read_text(path, options.encoding, options.lang, verbatim=True)
    if source.encoding_guessed:
        report.warn(f"its text is {source.encoding_note()}, name the encoding with --encoding")
    text = "\n".join(source.lines)
    marks = _marks(report)
    if not marks:
        report.warn("the file has no spans, so its text is read as having no entities")
    if text.startswith("\ufeff"):
        text = text[1:]
        # brat counts a byte-order mark as a character, unless an editor added it afterwards.
        moved = [mark._replace(start=max(mark.start - 1, 0), end=mark.end - 1) for mark in marks]
        marks = min(moved, marks, key=lambda way: sum(misquotes(mark, text) for mark in way))
    lines = [{"start": match.end()} for match in _LINE_START.finditer(text)]
    record = Record({"sents": lines}, report, 1)
    starts = [0, *(match.end() for match in _LINE_END.finditer(text))]
    numbered = [(start, line) for line, start in enumerate(starts, start=1)]
    marked = MarkedText(record, text, marks, lines=numbered, file=printable(source.name))
    return read_texts([marked], options, report)


def _require_partner(file: TextFile, suffix: str) -> Path:
    path = Path(file.name)
    if (found := partner(path, suffix)) and found != path:
        return found
    raise file.error(
        "brat keeps a text and its spans in two files, and the other one is not beside this",
        f"Put them in one folder, as {path.stem}{TEXT} and {path.stem}{SPANS}",
    )


def _marks(report: CorpusReport) -> list[Mark]:
    marks: list[Mark] = []
    # How much of the last span's quote is still to come: some tools leave its line breaks in.
    owed = 0
    for number, line in report.file.numbered():
        if span := _SPAN.fullmatch(line):
            marks += _fragments(span[1], span[2], span[3] or None, number)
            owed = marks[-1].end - marks[-1].start - len(marks[-1].quoted or "")
        elif other := _OTHER.match(line):
            report.warn(f"left out {_KINDS[other[1] or other[2]]}: only spans are read", number)
        elif len(line) < owed:
            marks[-1] = marks[-1]._replace(quoted=None)
            owed -= len(line) + 1
        elif line.strip():
            raise report.file.error(
                f"expected a line of brat's, found {quote(line)}",
                'Write a span as "T1", a tab, "PER 0 3", a tab and its words, or delete the line',
                number,
            )
    return marks


def _fragments(label: str, ranges: str, quoted: str | None, line: int) -> list[Mark]:
    """The quote has a space between one fragment and the next."""
    pairs = [[int(offset) for offset in pair.split()] for pair in ranges.split(";")]
    if len(pairs) == 1:
        return [Mark(pairs[0][0], pairs[0][1], label, quoted, line=line)]
    if quoted and len(quoted) != sum(end - start + 1 for start, end in pairs) - 1:
        quoted = None
    marks: list[Mark] = []
    at = 0
    for start, end in pairs:
        part = quoted and quoted[at : at + end - start]
        marks.append(Mark(start, end, label, part, line=line, continues=bool(marks)))
        at += end - start + 1
    return marks
