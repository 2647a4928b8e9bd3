"""Dialogues: `speaker|text|act` on each line, and a blank line after each dialogue."""

from collections.abc import Callable

import spacy
from spacy.tokens import Doc

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import TextFile, quote
from spacy_seqlab.schemes import Span

ACTS, SPEAKERS = "acts", "speakers"

_MARK = "|"
_UNKNOWN = {"", "_"}
_HEADERS = {("speaker", text, act) for text in ("text", "utterance") for act in ("act", "label")}


def recognises(file: TextFile, options: Options) -> bool:
    if options.columns or options.separator:
        return False
    lines = file.head()
    texts = [line.split(_MARK)[1] for line in lines if line.count(_MARK) == 2]
    # Neither a table of tokens nor `word|TAG word|TAG` has three words between its two marks.
    phrases = sum(len(text.split()) > 2 or _is_unspaced_phrase(text) for text in texts)
    return len(texts) * 2 > len(lines) and phrases * 10 > len(lines)


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    if options.columns:
        raise file.error("a dialogue has fixed columns: speaker, text, act", "Leave --columns out")
    mark = options.separator or _MARK
    mark = {"tab": "\t", "space": " "}.get(mark, mark)
    tokenize = _tokenizer(options.lang)
    sentences: list[Sentence] = []
    starts_dialogue = True
    for line, row in file.numbered():
        if not row.strip():
            starts_dialogue = True
            continue
        speaker, text, act = cells = _cells(row, mark, line, file)
        is_named = tuple(map(str.lower, cells)) in _HEADERS
        is_first = not sentences and "header" not in report.found
        if is_first and (is_named if options.header is None else options.header):
            report.found["header"] = row
            continue
        if not text:
            report.warn("left out an utterance with no text", line)
            continue
        tokens = tokenize(" ".join(text.split()) + " ")
        labels = {SPEAKERS: speaker, ACTS: act}
        sentences.append(
            Sentence(
                [token.text for token in tokens],
                [line] * len(tokens),
                [bool(token.whitespace_) for token in tokens],
                starts_document=starts_dialogue,
                groups={
                    key: [] if label in _UNKNOWN else [Span(0, len(tokens), label)]
                    for key, label in labels.items()
                },
            )
        )
        if act in _UNKNOWN:
            report.warn("an utterance has no act", line)
        starts_dialogue = False
    return sentences


def _is_unspaced_phrase(text: str) -> bool:
    return len(text) > 5 and text.strip()[-1:] in {"。", "\uff1f", "\uff01"}


def _cells(row: str, mark: str, line: int, file: TextFile) -> tuple[str, str, str]:
    """The text may hold the mark too."""
    if row.count(mark) < 2:
        raise file.error(
            f"expected {quote(mark.join(['speaker', 'text', 'act']))}, found {quote(row)}",
            "Write each utterance on one line, with _ for an unknown speaker or act",
            line,
        )
    speaker, _, rest = row.partition(mark)
    text, _, act = rest.rpartition(mark)
    return speaker.strip(), text.strip(), act.strip()


def _tokenizer(lang: str) -> Callable[[str], Doc]:
    try:
        return spacy.blank(lang).tokenizer
    except ImportError:
        # The language's own tokenizer needs a package that is not installed.
        return spacy.blank("xx").tokenizer
