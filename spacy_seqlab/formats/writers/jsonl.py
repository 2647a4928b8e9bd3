"""JSONL in Prodigy's style: one document a line, with its text, tokens and spans."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from spacy_seqlab.formats.sentence import NO_FEATURES, WORD_LABELS, Sentence
from spacy_seqlab.formats.writers.omissions import Omissions

# JSON allows these raw, but many programs would end the line at them.
_LINE_BREAKS = {character: f"\\u{ord(character):04x}" for character in "\x85\u2028\u2029"}


def spell(documents: Iterable[list[Sentence]], omissions: Omissions) -> Iterator[str]:
    for sentences in documents:
        for sentence in sentences:
            omissions.add_groups(sentence)
        yield as_line(json.dumps(_record(sentences), ensure_ascii=False))


def as_line(record: str) -> str:
    for character, escape in _LINE_BREAKS.items():
        record = record.replace(character, escape)
    return record + "\n"


def _record(sentences: list[Sentence]) -> dict[str, Any]:
    has_entities = any(sentence.entities is not None for sentence in sentences)
    pieces: list[str] = []
    tokens: list[dict[str, Any]] = []
    spans = []
    offset = 0
    for sentence in sentences:
        first = len(tokens)
        labels = [(own.attribute, getattr(sentence, own.field)) for own in WORD_LABELS]
        for position, word in enumerate(sentence.words):
            space = sentence.spaces[position] if sentence.spaces else True
            end = offset + len(word)
            token = {"text": word, "start": offset, "end": end, "id": len(tokens), "ws": space}
            for key, values in labels:
                if values and values[position]:
                    token[key] = values[position]
            if token.get("morph") == NO_FEATURES:
                token["morph"] = ""  # as spaCy writes it
            if position in sentence.fused:
                token["words"] = sentence.fused[position]
            if position == 0:
                token["sent_start"] = True
            tokens.append(token)
            pieces.append(word + " " * space)
            offset = end + space
        if has_entities:
            unknown = sentence.entities is None
            for position in range(len(sentence.words)) if unknown else sentence.unlabelled:
                tokens[first + position]["ent_missing"] = True
        spans += [
            _span(tokens[first + start], tokens[first + end - 1], type_)
            for start, end, type_ in sentence.entities or []
        ]
    record = {"text": "".join(pieces), "tokens": tokens}
    # An empty list would say that the text has no entities, not that they are unknown.
    return {**record, "spans": spans} if has_entities else record


def _span(first: dict[str, Any], last: dict[str, Any], label: str) -> dict[str, Any]:
    return {
        "start": first["start"],
        "end": last["end"],
        "token_start": first["id"],
        "token_end": last["id"],
        "label": label,
    }
