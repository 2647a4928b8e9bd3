"""Argilla's records of questions and responses, restated as a text with lists of spans."""

from collections import defaultdict
from typing import Any

from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.text.file import quote

_RESPONSES = ".responses"
_BOOKKEEPING = {"id", "_server_id", "external_id", "status", "inserted_at", "updated_at"}


def has_questions(record: Record) -> bool:
    fields = record.fields
    if isinstance(fields.get("fields"), dict):
        return "responses" in fields or "suggestions" in fields
    return any(key.endswith((_RESPONSES, ".suggestion")) for key in fields)


def restate(record: Record) -> Record:
    """Each question's last submitted answer is under its name, as in `entities`."""
    restated = _suggestions(record.fields)
    for question, responses in _responses(record).items():
        answers = [value for value, status in responses if status in ("submitted", None)]
        if len(answers) < len(responses):
            record.warn("left out a response that is a draft or was discarded")
        if any(answer != answers[-1] for answer in answers):
            record.warn("a record's responses differ: took the last")
        if answers and _are_spans(answers[-1]):
            restated[question] = answers[-1]
        elif answers:
            record.warn(f"left out {quote(question)}, whose answer is not spans")
    return record.holding(restated | {"text": _text(record), "responses": None})


def _are_spans(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(v, dict) and "start" in v for v in value)


def _responses(record: Record) -> dict[str, list[tuple[Any, Any]]]:
    """The value and status of each response, by question."""
    found = defaultdict(list)
    responses = record.fields.get("responses") or {}
    if isinstance(responses, dict):
        for question, items in responses.items():
            for item in record.objects(items, "responses"):
                found[question].append((item.get("value"), item.get("status")))
    else:
        # Version 1 lists them by user.
        for item in record.objects(responses, "responses"):
            values = item.get("values")
            for question, value in values.items() if isinstance(values, dict) else []:
                found[question].append((_value(value), item.get("status")))
    for key, values in record.fields.items():
        if key.endswith(_RESPONSES) and isinstance(values, list):
            statuses = record.fields.get(f"{key}.status")
            if not isinstance(statuses, list) or len(statuses) != len(values):
                statuses = [None] * len(values)
            found[key.removesuffix(_RESPONSES)] += zip(values, statuses, strict=True)
    return found


def _suggestions(fields: dict[str, Any]) -> dict[str, Any]:
    nested = fields.get("suggestions")
    if isinstance(nested, list):
        nested = {str(item.get("question_name")): item for item in nested if isinstance(item, dict)}
    items = nested.items() if isinstance(nested, dict) else []
    found = {f"{question}.suggestion": _value(item) for question, item in items}
    return found | {key: value for key, value in fields.items() if key.endswith(".suggestion")}


def _value(item: Any) -> Any:
    return item.get("value") if isinstance(item, dict) else item


def _text(record: Record) -> str | None:
    """An export does not say which field a question is about."""
    fields = record.fields.get("fields")
    texts = {
        key: value
        for key, value in (fields if isinstance(fields, dict) else record.fields).items()
        if isinstance(value, str) and key not in _BOOKKEEPING and "." not in key
    }
    if "text" in texts or not texts:
        return texts.get("text")
    longest = max(texts, key=lambda key: len(texts[key]))
    if len(texts) > 1:
        record.warn(
            f'took the longest field, {quote(longest)}: if another is meant, call it "text"'
        )
    return texts[longest]
