"""The tokens of a text: those that its record lists, or else spaCy's."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import spacy
from spacy.language import Language

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.sentence import Sentence


@dataclass(slots=True)
class TokenisedText:
    """A whole text as one sentence, with the character at which each word starts and ends."""

    whole: Sentence
    starts: list[int]
    ends: list[int]
    sentence_starts: set[int]
    listed: bool


def find_tokens(record: Record, text: str, lang: str) -> TokenisedText:
    listed = record.first("tokens", "words")
    listed = listed if isinstance(listed, list) else []
    tokens = [item if isinstance(item, dict) else {"text": item} for item in listed]
    words = [_word(record, token, text) for token in tokens]
    starts = _locate(words, tokens, text) if tokens else None
    if starts is None:
        if tokens:
            record.warn("the tokens do not spell the text, so it was tokenised again")
        doc = _blank(lang).tokenizer(text)
        tokens, words, starts = [], [token.text for token in doc], [token.idx for token in doc]
    ends = [start + len(word) for start, word in zip(starts, words, strict=True)]
    spaces = [end < after for end, after in zip(ends, [*starts[1:], len(text)], strict=False)]
    whole = Sentence(words, [record.line] * len(words), spaces)
    whole.tags, whole.upos = (_labels(record, tokens, key, len(words)) for key in ["tag", "pos"])
    whole.lemmas, whole.morphs = (_strings(record, tokens, key) for key in ["lemma", "morph"])
    whole.unlabelled = [index for index, token in enumerate(tokens) if token.get("ent_missing")]
    sentences = record.objects(record.first("sents") or [], "sentences")
    edges = {record.offset(sentence.get("start")) for sentence in sentences}
    breaks = {index for index, start in enumerate(starts) if start in edges}
    breaks |= {i for i, t in enumerate(tokens) if t.get("is_sent_start", t.get("sent_start")) == 1}
    return TokenisedText(whole, starts, ends, breaks, bool(tokens))


@cache
def _blank(lang: str) -> Language:
    try:
        return spacy.blank(lang)
    except ImportError as error:
        cure = "Install what it needs, or use --lang xx."
        raise SeqlabError(f"--lang {lang}: spaCy cannot tokenise it: {error}\n{cure}") from None


def _word(record: Record, token: dict[str, Any], text: str) -> str:
    if "text" in token:
        return record.string(token["text"], "a token")
    return text[record.offset(token.get("start")) : record.offset(token.get("end"))]


def _locate(words: list[str], tokens: list[dict[str, Any]], text: str) -> list[int] | None:
    """Where each word starts, if they spell the text. Their offsets may count in other units."""
    starts = []
    position = 0
    for word, token in zip(words, tokens, strict=True):
        # Only the offset tells a token that is a space from the space after a token.
        if word[:1].isspace() and token.get("start") == position + 1:
            position += text[position : position + 1].isspace()
        while not text.startswith(word, position) and text[position : position + 1].isspace():
            position += 1
        if not word or not text.startswith(word, position):
            return None
        starts.append(position)
        position += len(word)
    return None if text[position:].strip() else starts


def _labels(
    record: Record, tokens: list[dict[str, Any]], key: str, length: int
) -> list[str] | None:
    """Tags stand in the tokens, or beside the text in spaCy 2's pairs."""
    values = [token.get(key) for token in tokens]
    if key == "tag" and not any(values) and isinstance(record.first("tags"), list):
        values = record.fields["tags"]
        if len(values) != length:
            record.warn('left out "tags", which does not have one tag for each token')
            return None
    return [record.label(value) for value in values] if any(values) else None


def _strings(record: Record, tokens: list[dict[str, Any]], key: str) -> list[str] | None:
    """None unless a token has text under this key, even an empty one."""
    values = [token.get(key) for token in tokens]
    if not any(isinstance(value, str) for value in values):
        return None
    return [record.string(value, "text") if isinstance(value, str) else "" for value in values]
