"""Records that hold a text and its spans: Prodigy, Doccano, Label Studio, spaCy and the like."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple

from spacy_seqlab.formats.places import LINE
from spacy_seqlab.formats.records.layers import LayerChoice
from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.sentence import WORD_LABELS, Origin
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.formats.text.foreign import FORMATS_READ

_TEXT_KEYS = ["text", "data", "content", "sentence"]
_SPAN_KEYS = ["ents", "spans", "entities", "label", "labels", "annotations", "annotation", "ner"]
# Their items have offsets too.
_OTHER_KEYS = {"tokens", "words", "sents", "sentences", "paragraphs", "relations", "offset_mapping"}
_STARTS = {"start", "start_offset", "start_char", "token_start"}
_LABEL_KEYS = ["label", "labels", "type", "entity", "tag", "entity_group"]
_GLINER_WORDS = "tokenized_text"


class Mark(NamedTuple):
    """A span as the file gives it. An empty label says that its tokens' labels are unknown."""

    start: int
    end: int
    label: str
    # The characters that it should cover, where the tool writes them.
    quoted: str | None = None
    counts_tokens: bool = False
    line: int | None = None
    # Whether it is a later fragment of the span before it.
    continues: bool = False


@dataclass(slots=True)
class MarkedText:
    """A record's text, and its spans by offset before they are fitted to tokens."""

    record: Record
    text: str
    marks: list[Mark] | None
    # Whether a token outside the spans is known to be in no entity.
    complete: bool = True
    # For a text that runs over the lines of a file: an offset on each, and the line's number.
    lines: Sequence[tuple[int, int]] = ()
    file: str = ""  # of those lines, if it is not the record's

    def origin(self, starts: Sequence[int]) -> Origin | None:
        """That of the sentence whose words start at these offsets."""
        if not self.lines:
            return self.record.origin(len(starts))
        places = (bisect_right(self.lines, start, key=itemgetter(0)) for start in starts)
        return Origin(LINE, [self.lines[max(place - 1, 0)][1] for place in places], self.file)


def marked_text(record: Record, layers: LayerChoice) -> MarkedText:
    if isinstance(record.fields.get("data"), dict):
        return _label_studio_task(record, layers)
    if _GLINER_WORDS in record.fields:
        record = record.holding({**record.fields, "tokens": record.fields[_GLINER_WORDS]})
    spans = _spans(record, layers)
    view = record.fields.get("_view_id")
    if spans is None and view == "ner_manual" and record.fields.get("answer") == "accept":
        spans = []
    if spans is None and not _has_word_labels(record):
        record.warn("read a text as unlabelled, since it has no list of spans")
    marks = None if spans is None else _marks(record, spans)
    # Prodigy's yes-or-no view asks about one span, and says nothing of the other tokens.
    if view == "ner":
        record.warn("a yes-or-no answer labels only its span, so the other tokens are unknown")
    return MarkedText(record, _text(record, marks or []), marks, complete=view != "ner")


def holds_spans(value: Any) -> bool:
    """Whether a list under any name starts with a labelled span."""
    match value:
        case [[int(), int(), str(), *_], *_] | [[str(), int(), int(), *_], *_]:
            return True
        case [dict(span), *_]:
            return bool(span.keys() & {*_STARTS, "points"} and span.keys() & _LABEL_KEYS)
    return False


def _has_word_labels(record: Record) -> bool:
    tokens = record.fields.get("tokens")
    return isinstance(tokens, list) and any(
        isinstance(token, dict) and token.get(label.attribute)
        for token in tokens
        for label in WORD_LABELS
    )


def _spans(record: Record, layers: LayerChoice) -> list[Any] | None:
    lists: dict[str, list[Any]] = {}
    for key, value in record.fields.items():
        if isinstance(value, list) and key not in _OTHER_KEYS:
            lists[key] = value
        elif isinstance(value, dict):
            # spaCy's span groups, or a list in a wrapper such as {"entities": [...]}.
            groups = {name: group for name, group in value.items() if isinstance(group, list)}
            lists |= {f"{key}.{name}": group for name, group in groups.items()}
    known = [key for name in _SPAN_KEYS for key in lists if key in (name, f"{name}.entities")]
    known += [key for key in lists if key.startswith("spans.")]
    filled = [key for key in known if lists[key] and isinstance(lists[key][0], dict | list)]
    filled = list(dict.fromkeys(filled + [key for key in lists if holds_spans(lists[key])]))
    # A model's guesses are not labels, and neither is an unknown key where a known one is empty.
    likely = [key for key in filled if key in known or not _is_aside(key, lists[key], bool(known))]
    usual = likely[:1] or known[:1] or _answered_with_nothing(record, lists)
    if usual == ["ents"] and "spans.sc" in filled:
        usual.append("spans.sc")
    present = [key for key in lists if key in filled or key in known or not lists[key]]
    chosen = layers.choose(record, present, filled, usual)
    return [span for key in chosen for span in lists[key]] if chosen else None


def _is_aside(key: str, spans: list[Any], has_known_key: bool) -> bool:
    if any(word in key for word in ["predict", "suggest"]) or key.startswith("meta"):
        return True
    # Label Studio's short export names the list as the project's template does.
    return has_known_key and not (isinstance(spans[0], dict) and "labels" in spans[0])


def _answered_with_nothing(record: Record, lists: dict[str, list[Any]]) -> list[str]:
    """Argilla's questions and Label Studio's columns have any name, and may have no spans."""
    is_answered = record.fields.keys() & {"annotation_id", "responses"}
    return [key for key in lists if is_answered and not lists[key] and "." not in key][:1]


def _marks(record: Record, spans: list[Any]) -> list[Mark]:
    return [
        mark for span in spans for part in _parts(record, span) for mark in _read_span(record, part)
    ]


def _parts(record: Record, span: Any) -> list[Any]:
    """A span in any tool's spelling as objects with a start, an end and a label."""
    match span:
        case [str(label), int(start), int(end), *_]:
            return [{"start": start, "end": end, "label": label}]
        case [start, end, label, *_] if _GLINER_WORDS in record.fields:
            return [{"token_start": start, "token_end": end, "label": label}]
        case [start, end, label, *_]:
            return [{"start": start, "end": end, "label": label}]
        case {"points": points} if "start" not in span:
            return [span | _dataturks_point(record, p) for p in record.objects(points, "points")]
    return [span]


def _dataturks_point(record: Record, point: dict[str, Any]) -> dict[str, Any]:
    """Its end is its last character, unless its quote shows that a script has moved it on."""
    start, end = record.offset(point.get("start")), record.offset(point.get("end"))
    quoted = point.get("text")
    is_moved = isinstance(quoted, str) and len(quoted.encode("utf-16-le", "ignore")) == 2 * (
        end - start
    )
    return {"start": start, "end": end + (not is_moved), "text": quoted}


def _read_span(record: Record, value: Any) -> list[Mark]:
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
    given = span.first(*_LABEL_KEYS)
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
        f"Fill one in, or rename the key that holds them. {FORMATS_READ}",
    )


def _label_studio_task(record: Record, layers: LayerChoice) -> MarkedText:
    keys = [key for key in ["annotations", "completions", "predictions"] if key in record.fields]
    filled = [key for key in keys if record.fields[key]]
    usual = [key for key in filled if key != "predictions"][:1]
    chosen = layers.choose(record, keys, filled, usual)
    annotations = record.objects(record.first(*chosen) or [], "annotations")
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
