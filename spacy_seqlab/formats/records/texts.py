"""Records that hold a text and its spans: Prodigy, Doccano, Label Studio and spaCy."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.text.file import quote

_TEXT_KEYS = ["text", "data", "content", "sentence"]
_SPAN_KEYS = ["ents", "spans", "entities", "label", "labels", "annotations"]


class Mark(NamedTuple):
    """A span as the file gives it. An empty label says that its tokens' labels are unknown."""

    start: int
    end: int
    label: str
    # The characters that it should cover, where the tool writes them.
    quoted: str | None = None
    counts_tokens: bool = False


@dataclass(slots=True)
class MarkedText:
    """A record's text, and its spans by offset before they are fitted to tokens."""

    record: Record
    text: str
    marks: list[Mark] | None
    # Whether a token outside the spans is known to be in no entity.
    complete: bool = True


def marked_text(record: Record) -> MarkedText:
    if isinstance(record.fields.get("data"), dict):
        return _label_studio_task(record)
    spans = _spans(record)
    view = record.fields.get("_view_id")
    if spans is None and view == "ner_manual" and record.fields.get("answer") == "accept":
        spans = []
    if spans is None:
        record.warn("read a text as unlabelled, since it has no list of spans")
    marks = None if spans is None else _marks(record, spans)
    # Prodigy's yes-or-no view asks about one span, and says nothing of the other tokens.
    if view == "ner":
        record.warn("a yes-or-no answer labels only its span, so the other tokens are unknown")
    return MarkedText(record, _text(record, marks or []), marks, complete=view != "ner")


def _spans(record: Record) -> list[Any] | None:
    lists = {key: value for key, value in record.fields.items() if isinstance(value, list)}
    known = [key for key in _SPAN_KEYS if key in lists]
    # Label Studio's short export names the list as the project's template does.
    named = [
        key
        for key, value in lists.items()
        if value and isinstance(value[0], dict) and {"start", "labels"} <= value[0].keys()
    ]
    filled = [
        key
        for key in dict.fromkeys(known + named)
        if lists[key] and isinstance(lists[key][0], dict | list)
    ]
    for key in filled[1:]:
        record.warn(f"left out {quote(key)}, since {quote(filled[0])} is read")
    if filled:
        return lists[filled[0]]
    return lists[known[0]] if known else None


def _marks(record: Record, spans: list[Any]) -> list[Mark]:
    return [mark for span in spans for mark in _read_span(record, span)]


def _read_span(record: Record, value: Any) -> list[Mark]:
    if isinstance(value, list) and len(value) >= 3:
        value = dict(zip(["start", "end", "label"], value, strict=False))
    if not isinstance(value, dict):
        raise record.unexpected(value, 'a span such as [0, 4, "PER"]')
    span = record.holding(value)
    start = span.first("start", "start_offset", "start_char")
    if counts_tokens := start is None and "token_start" in value:
        # Prodigy's `token_end` is the last token, not the one after it.
        start, end = span.offset(value["token_start"]), span.offset(value.get("token_end")) + 1
    elif start is None:
        raise record.unexpected(value, "a span with a start, an end and a label")
    else:
        start, end = span.offset(start), span.offset(span.first("end", "end_offset", "end_char"))
    given = span.first("label", "labels", "type", "entity", "tag")
    labels = [span.label(label) for label in (given if isinstance(given, list) else [given])]
    if value.get("answer") in ("reject", "ignore") or not any(labels):
        record.warn("a span is rejected or has no label, so its tokens' labels are unknown")
        labels = [""]
    quoted = value["text"] if isinstance(value.get("text"), str) else None
    return [Mark(start, end, label, quoted, counts_tokens) for label in labels]


def _text(record: Record, marks: list[Mark], is_task: bool = False) -> str:
    if (text := record.first(*_TEXT_KEYS)) is not None:
        return record.string(text, "a text")
    if isinstance(tokens := record.first("tokens", "words"), list):
        if not all(mark.counts_tokens for mark in marks):
            cure = 'Add the "text", or give each span "token_start" and "token_end"'
            raise record.error("the spans have offsets, but the record has no text", cure)
        words = (token.get("text") if isinstance(token, dict) else token for token in tokens)
        return " ".join(record.string(word, "a token") for word in words)
    # Under any other name, the text is the string that holds what the spans quote.
    quotes = [mark.quoted.strip() for mark in marks if mark.quoted]
    strings = [value for value in record.fields.values() if isinstance(value, str)]
    fitting = [value for value in strings if all(quoted in value for quoted in quotes)]
    if (
        fitting
        and "text" not in record.fields
        and (quotes or is_task or "annotator" in record.fields)
    ):
        return record.string(max(fitting, key=lambda value: len(value.split())), "a text")
    keys = ", ".join(map(quote, list(record.fields)[:8])) or "none"
    raise record.error(
        f'the record has no "text" and no "tokens" (its keys are {keys})',
        "Fill one in, or rename the key that holds them",
    )


def _label_studio_task(record: Record) -> MarkedText:
    annotations = record.objects(record.first("annotations", "completions") or [], "annotations")
    done = [item for item in annotations if not (item.get("was_cancelled") or item.get("skipped"))]
    done.sort(key=lambda item: bool(item.get("ground_truth")))
    answers = [_label_studio_marks(record, annotation) for annotation in done]
    if not answers:
        record.warn("read a task as unlabelled, since it was skipped or has no annotation")
    elif any(set(answer) != set(answers[-1]) for answer in answers):
        record.warn("a task's annotations differ: took the ground truth, or else the last")
    marks = answers[-1] if answers else None
    data = record.holding(record.fields["data"])
    return MarkedText(record, _text(data, marks or [], is_task=True), marks)


def _label_studio_marks(record: Record, annotation: dict[str, Any]) -> list[Mark]:
    spans = []
    for result in record.objects(annotation.get("result"), "results"):
        value = result.get("value")
        if isinstance(value, dict) and "start" in value and result.get("type") in ("labels", None):
            spans.append(value)
        else:
            record.warn("left out a result that is not a labelled span of plain text")
    return _marks(record, spans)
