"""Records that list tokens and a label for each: Hugging Face's, and spaCy 2's training JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from spacy_seqlab.formats.labels.entities import looks_like_entities, set_entities
from spacy_seqlab.formats.labels.numbered import are_numbers, name_labels
from spacy_seqlab.formats.labels.tags import UNIVERSAL_TAGS, read_tags
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence, spaces_in
from spacy_seqlab.formats.text.file import quote

# In order of preference.
_ENTITY_KEYS = ["ner_tags", "ner", "ner_labels", "ner_tag", "entities", "bio_tags", "iob_tags"]
_TAG_KEYS = ["xpos", "xpos_tags", "pos_tags", "pos_tag", "pos"]
_UPOS_KEYS = ["upos", "upos_tags"]
_EITHER_KEYS = ["tags", "labels", "tag", "label", "chunk_tags"]
_KEYS = _ENTITY_KEYS + _TAG_KEYS + _UPOS_KEYS + _EITHER_KEYS
_SPACY_2_KEYS = {"tag": "xpos", "pos": "upos", "ner": "ner"}


@dataclass(slots=True)
class TokenList:
    """A sentence from a list of tokens, and the lists of labels beside it, by their keys."""

    sentence: Sentence
    labels: dict[str, list[str]]


def token_lists(record: Record) -> list[TokenList] | None:
    """The record's sentences, or `None` if it is a text with spans."""
    if "paragraphs" in record.fields:
        return list(_paragraphs(record))
    words = record.first("tokens", "words")
    if words is None and isinstance(record.first("text", "sentence"), list):
        words = record.first("text", "sentence")
    if not isinstance(words, list) or _holds_spans(words):
        return None
    if any(_holds_spans(record.fields.get(key)) for key in ["spans", "ents", *_KEYS]):
        return None
    # An empty list beside a text is a list of spans.
    has_text = isinstance(record.first("text"), str)
    if (has_text or record.first("spans") == []) and not any(map(record.fields.get, _KEYS)):
        return None
    return list(_token_list(record, words))


def read_token_lists(
    lists: Sequence[TokenList], options: Options, report: CorpusReport
) -> list[Sentence]:
    sentences = [item.sentence for item in lists]
    columns = {
        key: [item.labels.get(key) or [""] * len(item.sentence.words) for item in lists]
        for key in _KEYS
        if any(any(item.labels.get(key, ())) for item in lists)
    }
    if not columns:
        return sentences
    keys: dict[str, str] = {}
    numbered = [key for key, rows in columns.items() if are_numbers(rows)]
    for key, rows in columns.items():
        if key in numbered:
            option, names = _names_for(key, numbered, options)
            # Datasets often number their tags too, where only the entities are wanted.
            spare = key not in _ENTITY_KEYS and (keys or len(numbered) < len(columns))
            if not names and (spare or options.labels or options.tag_labels):
                report.warn(f"left out {quote(key)}, whose labels are numbers with no names")
                continue
            rows[:] = name_labels(rows, sentences, option, names, report)
        if keys.setdefault(type_ := _column_type(key, rows), key) != key:
            report.warn(f"left out {quote(key)}, since {quote(keys[type_])} is read")
    report.found["keys"] = ", ".join(f"{type_} from {key}" for type_, key in keys.items())
    for index, sentence in enumerate(sentences):
        sentence.tags = read_tags(columns[keys["tag"]][index]) if "tag" in keys else None
        sentence.upos = read_tags(columns[keys["upos"]][index]) if "upos" in keys else None
    if "entity" in keys:
        set_entities(sentences, columns[keys["entity"]], options, report)
    return sentences


def _names_for(key: str, numbered: list[str], options: Options) -> tuple[str, str | None]:
    """`--labels` names one list of numbers: the entities', or the only one."""
    main = next((other for other in numbered if other not in _TAG_KEYS + _UPOS_KEYS), numbered[0])
    if key in _TAG_KEYS + _UPOS_KEYS and (options.tag_labels or key != main):
        return "--tag-labels", options.tag_labels
    return "--labels", options.labels if key == main else None


def _column_type(key: str, rows: list[list[str]]) -> str:
    counts = Counter(label for row in rows for label in row)
    if key in _ENTITY_KEYS or (key in _EITHER_KEYS and looks_like_entities(counts)):
        return "entity"
    universal = key != "xpos" and counts.keys() - {"", "_"} <= UNIVERSAL_TAGS
    return "upos" if key in _UPOS_KEYS or universal else "tag"


def _holds_spans(value: Any) -> bool:
    return bool(value) and isinstance(value, list) and isinstance(value[0], dict | list)


def _token_list(record: Record, tokens: list[Any]) -> Iterator[TokenList]:
    words = [record.string(word, "a token") for word in tokens]
    labels = {}
    for key in _KEYS:
        if isinstance(values := record.fields.get(key), list):
            if len(values) != len(words):
                raise record.error(
                    f"{_count(len(words), 'token')} and {_count(len(values), 'label')} in {key}",
                    "Give each token one label",
                )
            labels[key] = [record.label(value) for value in values]
    if "" in words:
        raise record.error(f"token {words.index('') + 1} is empty", "Delete it and its label")
    if not words:
        record.warn("left out a record with no tokens")
        return
    if not labels:
        record.warn("read a record as unlabelled, since it has no key such as ner_tags or pos_tags")
    text = record.fields.get("text")
    spaces = spaces_in(text, words) if isinstance(text, str) else None
    yield TokenList(Sentence(words, [record.line] * len(words), spaces), labels)


def _paragraphs(record: Record) -> Iterator[TokenList]:
    """spaCy 2 makes a Doc of each paragraph."""
    for paragraph in record.objects(record.fields["paragraphs"], "paragraphs"):
        items: list[TokenList] = []
        for sentence in record.objects(paragraph.get("sentences"), "sentences"):
            tokens = record.objects(sentence.get("tokens"), "tokens")
            fields = {
                key: [None if token.get(name) == "-" else token.get(name) for token in tokens]
                for name, key in _SPACY_2_KEYS.items()
            }
            items += _token_list(record.holding(fields), [token.get("orth") for token in tokens])
        raw = paragraph.get("raw")
        words = [word for item in items for word in item.sentence.words]
        spaces = spaces_in(raw, words) if isinstance(raw, str) else None
        end = 0
        for item in items:
            start, end = end, end + len(item.sentence.words)
            item.sentence.spaces = spaces[start:end] if spaces else None
            item.sentence.starts_document = start == 0
        yield from items


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
