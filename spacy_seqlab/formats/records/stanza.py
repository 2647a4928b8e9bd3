"""Stanza's sentences, which have an object for each word, restated as lists of labels."""

from itertools import pairwise
from typing import Any

_KEYS = ["ner", "upos", "xpos"]
# The prefixes of the first, the middle and the last of the words that share a token's label.
_SPREAD = {"S": "BIE", "B": "BII", "I": "III", "E": "IIE"}


def is_sentence(value: Any) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and all(isinstance(word, dict) and "text" in word for word in value)
        and not any(isinstance(word.get(key), list) for word in value for key in ["spans", *_KEYS])
    )


def as_lists(entries: list[dict[str, Any]]) -> dict[str, Any]:
    words = _words(entries)
    keys = dict.fromkeys(key for word in words for key in word)
    fields: dict[str, Any] = {"tokens": [word["text"] for word in words]}
    # Stanza leaves the key out for a word that has no features.
    fields |= {key: [word.get(key) for word in words] for key in ["lemma", "feats"]}
    for key in keys:
        # Some corpora add layers of their own, which are then named as left out.
        if key in _KEYS or key.startswith(("ner", "multi_ner_", "tag", "label", "pos")):
            fields[key] = [word.get(key) for word in words]
    if any("end_char" in word for word in words):
        touching = [a.get("end_char", -1) == b.get("start_char") for a, b in pairwise(words)]
        spaced = zip(words, [*touching, True], strict=True)
        fields["text"] = "".join(f"{word['text']}{'' if tight else ' '}" for word, tight in spaced)
    return fields


def _words(entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A multiword token has the entity label, and the words after it have the tags."""
    words = []
    token: dict[str, Any] = {}
    for entry in entries:
        ids = entry.get("id")
        if isinstance(ids, list) and len(ids) == 2 and all(type(id_) is int for id_ in ids):
            token = entry
            continue
        word = dict(entry)
        if isinstance(layers := entry.get("multi_ner"), list) and len(layers) > 1:
            word |= {f"multi_ner_{number}": label for number, label in enumerate(layers, start=1)}
        id_ = ids[0] if isinstance(ids, list) and ids else ids
        if isinstance(label := token.get("ner"), str) and type(id_) is int:
            first, last = token["id"]
            if first <= id_ <= last:
                prefixes = _SPREAD.get(label[:1]) if label[1:2] == "-" else None
                place = (id_ > first) + (id_ == last)
                word.setdefault("ner", prefixes[place] + label[1:] if prefixes else label)
        words.append(word)
    return words
