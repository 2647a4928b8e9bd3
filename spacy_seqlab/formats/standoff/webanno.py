"""WebAnno TSV 3, which INCEpTION writes too: a token a line, and a column for each feature."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.records.layers import LayerChoice
from spacy_seqlab.formats.records.offsets import read_texts
from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.records.texts import Mark, MarkedText
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import TextFile, quote
from spacy_seqlab.schemes import OUTSIDE

_FORMAT = re.compile(r'\s*"?#FORMAT=WebAnno TSV 3')
_LAYER = re.compile(r"#T_(SP|CH|RL)=([^|]+)\|?(.*)")
_ROW = re.compile(r"([0-9]+)-[0-9]+(\.[0-9]+)?\t([0-9]{1,15})-([0-9]{1,15})\t([^\t]*)\t?(.*)")
_STACKED = re.compile(r"(?:\\.?|[^|\\])+")
_NUMBERED = re.compile(r"(?<!\\)\[([0-9]+)\]$")
_ESCAPE = re.compile(r"\\(->|[\\\[\]|_;*tnr])")
_CONTROLS = {"t": "\t", "n": "\n", "r": "\r"}
_TAGS = {"POS.PosValue": "tag", "POS.coarseValue": "pos"}
_OF_TOKEN = _TAGS | {"Lemma.value": "lemma", "MorphologicalFeatures.value": "morph"}
# The tools' own layers that describe words, and are entities only if --entities-from says so.
_OF_WORDS = ("POS.", "Lemma.", "Stem.", "MorphologicalFeatures.", "SurfaceForm.", "Token.")
_LABEL_FEATURES = (".value", ".label", ".entity", ".type", ".tag")


class TokenRow(NamedTuple):
    """A token or a part of one, with its offsets in the text that the tokens spell."""

    start: int
    end: int
    line: int
    cells: dict[str, str]


def recognises(file: TextFile, options: Options) -> bool:
    return not options.columns and any(map(_FORMAT.match, file.head()[:3]))


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    # Joined exports repeat the header, and each is a document with layers of its own.
    lines = list(file.numbered())
    starts = [index for index, line in enumerate(file.lines) if _FORMAT.match(line)] or [0]
    layers = LayerChoice(options.entities_from)
    texts = [
        _document(lines[start:end], layers, report)
        for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)
    ]
    layers.warn_of_absent(report)
    return read_texts(texts, options, report)


def _document(
    lines: list[tuple[int, str]], layers: LayerChoice, report: CorpusReport
) -> MarkedText:
    columns = [column for _, line in lines for column in _columns(line)]
    text, tokens, rows = _tokens(lines, [name for name, _ in columns], report)
    record = Record({"tokens": tokens}, report, lines[0][0])
    used = {name for row in rows for name in row.cells}
    valued = {name for row in rows for name, cell in row.cells.items() if _has_label(cell)}
    for name in dict.fromkeys(name for name, is_span in columns if name in used and not is_span):
        report.warn(f"left out {quote(name)}, which links spans: only spans are read")
    spans = [name for name, is_span in columns if is_span and name not in _TAGS]
    labelled = {_layer(name) for name in valued}
    # A feature with no values says nothing, unless its layer has no other way to mark a span.
    filled = [n for n in spans if n in valued or (n in used and _layer(n) not in labelled)]
    likely = [name for name in filled if not name.startswith(_OF_WORDS)]
    best = sorted(likely, key=_unlikeliness)[:1]
    chosen = layers.choose(record, spans, [name for name in filled if name not in _OF_TOKEN], best)
    if chosen:
        report.found["layer"] = ", ".join(chosen)
    marks = [mark for name in chosen for mark in _marks(rows, name, name in valued, record)]
    only_words = bool(used) and not (chosen or layers.named)
    numbered = sorted((row.start, row.line) for row in rows)
    return MarkedText(record, text, None if only_words else marks, lines=numbered)


def _columns(line: str) -> Iterator[tuple[str, bool]]:
    """The name of each column that a header line declares, and whether it labels spans."""
    if declared := _LAYER.fullmatch(line.rstrip()):
        kind, layer = declared[1], declared[2].rpartition(".")[2]
        for feature in declared[3].split("|"):
            # A slot takes two columns, named by its role and by the full name of its target.
            is_span = kind == "SP" and "." not in feature and not feature.startswith("ROLE_")
            if is_span:
                yield f"{layer}.{feature}".removesuffix("."), True
            else:
                yield f"{layer}'s slots" if kind == "SP" else layer, False


def _tokens(
    lines: list[tuple[int, str]], names: list[str], report: CorpusReport
) -> tuple[str, list[dict[str, Any]], list[TokenRow]]:
    """The text is rebuilt from the tokens, as `#Text=` leaves out what lies between sentences."""
    pieces: list[str] = []
    tokens: list[dict[str, Any]] = []
    rows: list[TokenRow] = []
    length = token_start = token_end = 0
    sentence = word = ""
    for number, line in lines:
        if not line.strip() or line.startswith("#") or _FORMAT.match(line):
            continue
        row = _ROW.fullmatch(line)
        values = row[6].rstrip("\t ").split("\t") if row else []
        if not row or (names and len(values) != len(names)):
            raise report.file.error(
                f"expected a token's number, offsets and text, and the {len(names)} columns "
                f"that the header declares, found {quote(line)}",
                "Fix the line, or export the file again as WebAnno TSV 3",
                number,
            )
        cells = {n: value for n, value in zip(names, values, strict=False) if value != "_"}
        start, end = int(row[3]), int(row[4])
        if row[2]:
            # These offsets count UTF-16 units.
            units = word.encode("utf-16-le")
            before, through = (units[: 2 * max(at - token_start, 0)] for at in (start, end))
            edges = (len(part.decode("utf-16-le", "ignore")) for part in (before, through))
            start, end = (length - len(word) + edge for edge in edges)
            rows.append(TokenRow(start, end, number, cells))
        elif row[5].strip():
            word = row[5] if len(row[5]) == end - start else _unescape(row[5])
            pieces.append(f" {word}" if tokens and start != token_end else word)
            length += len(pieces[-1])
            tags = {key: next(_labels(cells.get(n, "*")), ("",))[0] for n, key in _OF_TOKEN.items()}
            tokens.append({"text": word, "is_sent_start": row[1] != sentence, **tags})
            rows.append(TokenRow(length - len(word), length, number, cells))
            sentence, token_start, token_end = row[1], start, end
    return "".join(pieces), tokens, rows


def _marks(rows: list[TokenRow], name: str, has_values: bool, record: Record) -> list[Mark]:
    """The rows of one span share a number. A layer with no values labels spans by its name."""
    marks: dict[object, Mark] = {}
    for row in rows:
        for place, (label, number) in enumerate(_labels(row.cells.get(name, ""))):
            key = (number, label) if number else (row.line, place)
            label = label if has_values else _layer(name)
            mark = marks.setdefault(key, Mark(row.start, row.end, label, line=row.line))
            marks[key] = mark._replace(start=min(mark.start, row.start), end=max(mark.end, row.end))
    for mark in marks.values():
        if not mark.label:
            record.at(mark.line).warn("a span has no label, so its tokens' labels are unknown")
    return _join_prefixed(list(marks.values()), rows)


def _join_prefixed(marks: list[Mark], rows: list[TokenRow]) -> list[Mark]:
    """Some projects label token by token, as in B-PER, I-PER and O."""
    inside = [mark for mark in marks if mark.label != OUTSIDE]
    if not all(re.match(r"[BI]-.|$", mark.label) for mark in inside):
        return marks
    end_before = {row.start: before.end for before, row in pairwise(rows)}
    joined: list[Mark] = []
    for mark in inside:
        prefix, _, label = mark.label.partition("-")
        follows = joined and (joined[-1].end, joined[-1].label) == (
            end_before.get(mark.start),
            label,
        )
        start = joined.pop().start if prefix == "I" and follows else mark.start
        joined.append(mark._replace(start=start, label=label))
    return joined


def _labels(cell: str) -> Iterator[tuple[str, str | None]]:
    """The label and number of each annotation that is stacked in a cell."""
    for value in _STACKED.findall(cell):
        number = _NUMBERED.search(value)
        label = value[: number.start()] if number else value
        yield "" if label == "*" else _unescape(label).strip(), number[1] if number else None


def _has_label(cell: str) -> bool:
    return any(label for label, _ in _labels(cell))


def _unescape(value: str) -> str:
    return _ESCAPE.sub(lambda escape: _CONTROLS.get(escape[1], escape[1]), value)


def _layer(column: str) -> str:
    return column.partition(".")[0]


def _unlikeliness(column: str) -> tuple[bool, bool, bool]:
    """Named entities come first, and a layer's label before its identifier."""
    name = column.lower()
    is_link = name.endswith(("identifier", "id", "url", "comment"))
    return is_link, "entit" not in name, not name.endswith(_LABEL_FEATURES)
