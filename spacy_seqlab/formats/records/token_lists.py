"""Records that list tokens and a label for each: Hugging Face's, and spaCy 2's training JSON."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from spacy_seqlab.formats.labels.entities import looks_like_entities, set_entities
from spacy_seqlab.formats.labels.numbered import are_numbers, name_labels
from spacy_seqlab.formats.labels.tags import UNIVERSAL_TAGS, read_tags
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.records.layers import LayerChoice
from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.records.texts import holds_spans
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence, spaces_in
from spacy_seqlab.formats.text.file import quote

# In order of preference.
_ENTITY_KEYS = ["ner_tags", "ner", "ner_labels", "ner_tag", "entities", "bio_tags", "iob_tags"]
_TAG_KEYS = ["xpos", "xpos_tags", "pos_tags", "pos_tag", "pos"]
_UPOS_KEYS = ["upos", "upos_tags"]
_EITHER_KEYS = ["tags", "labels", "tag", "label", "chunk_tags"]
_KEYS = _ENTITY_KEYS + _TAG_KEYS + _UPOS_KEYS + _EITHER_KEYS
_LEMMA_KEYS = ["lemmas", "lemma"]
_FEATS_KEYS = ["feats", "ufeats", "morphs", "morph"]
# Lists that have a value for each token and are not labels.
_NOT_LABELS = re.compile(
    r"tokens|words|text|sentence|spans|langs?|.*(^|_)(ids?|mask|offsets?)|.*space.*"
)
_SPACY_2_KEYS = {"tag": "xpos", "pos": "upos", "ner": "ner", "lemma": "lemma", "morph": "morph"}
# Hugging Face's treebanks have each word's features as Python prints a dict.
_PRINTED_FEATURE = re.compile(r"'([^']+)': '([^']+)'")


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
    has_labels = any(map(record.fields.get, _KEYS))
    if not has_labels and any(map(holds_spans, record.fields.values())):
        return None
    # An empty list beside a text is a list of spans.
    has_text = isinstance(record.first("text"), str)
    if (has_text or record.first("spans") == []) and not has_labels:
        others = _other_labels(record, words).values()
        if not any(looks_like_entities(Counter(labels)) for labels in others):
            return None
    return list(_token_list(record, words))


def read_token_lists(
    lists: Sequence[TokenList], layers: LayerChoice, options: Options, report: CorpusReport
) -> list[Sentence]:
    sentences = [item.sentence for item in lists]
    uses = Counter(key for item in lists for key, labels in item.labels.items() if any(labels))
    # A list of something else may be as long as a few sentences by chance.
    others = [key for key in uses if key not in _KEYS and uses[key] * 2 > len(lists)]
    columns = {
        key: [item.labels.get(key) or [""] * len(item.sentence.words) for item in lists]
        for key in [*filter(uses.get, _KEYS), *others]
    }
    if not columns:
        return sentences
    keys: dict[str, str] = {}
    spare = []
    numbered = [key for key, rows in columns.items() if _is_numbered(rows, options)]
    known = [key for key in columns if key in _KEYS]
    for key, rows in columns.items():
        if key in layers.named:
            continue
        if key in others:
            is_entities = key not in numbered and looks_like_entities(_counts(rows))
            if not is_entities or keys.setdefault("entity", key) != key:
                spare.append(key)
            continue
        if key in numbered:
            option, names = _names_for(key, [k for k in numbered if k in known], options)
            # Datasets often number their tags too, where only the entities are wanted.
            unwanted = key not in _ENTITY_KEYS and (keys or set(known) - set(numbered))
            if layers.named and key not in _TAG_KEYS + _UPOS_KEYS:
                spare.append(key)
                continue
            if not names and (unwanted or layers.named or options.labels or options.tag_labels):
                cause = f"left out {quote(key)}, whose labels are numbers with no names"
                is_tags = key in _TAG_KEYS + _UPOS_KEYS
                cure = "--tag-labels" if is_tags else f"--labels, and use --entities-from {key}"
                report.warn(f"{cause}: name them with {cure}")
                continue
            rows[:] = name_labels(rows, sentences, option, names, report)
        if keys.setdefault(type_ := _column_type(key, rows, options), key) == key:
            continue
        if type_ == "entity":
            spare.append(key)
        else:
            report.warn(f"left out {quote(key)}, since {quote(keys[type_])} is read")
    usual = [keys.pop("entity")] if "entity" in keys else []
    place = Record({}, report, sentences[0].lines[0])
    chosen = layers.choose(place, list(columns), usual + spare, usual)
    sources = keys | ({"entity": " and ".join(chosen)} if chosen else {})
    report.found["keys"] = ", ".join(f"{type_} from {key}" for type_, key in sources.items())
    for index, sentence in enumerate(sentences):
        sentence.tags = read_tags(columns[keys["tag"]][index]) if "tag" in keys else None
        sentence.upos = read_tags(columns[keys["upos"]][index]) if "upos" in keys else None
    if chosen:
        outer, *inner = (columns[key] for key in chosen)
        set_entities(sentences, outer, options, report, inner)
    return sentences


def _is_numbered(rows: list[list[str]], options: Options) -> bool:
    return are_numbers(rows) and bool(options.labels or options.outside not in _counts(rows))


def _counts(rows: list[list[str]]) -> Counter[str]:
    return Counter(label for row in rows for label in row)


def _names_for(key: str, numbered: list[str], options: Options) -> tuple[str, str | None]:
    """`--labels` names one list of numbers: the entities', or the only one."""
    main = next((other for other in numbered if other not in _TAG_KEYS + _UPOS_KEYS), numbered[0])
    if key in _TAG_KEYS + _UPOS_KEYS and (options.tag_labels or key != main):
        return "--tag-labels", options.tag_labels
    return "--labels", options.labels if key == main else None


def _column_type(key: str, rows: list[list[str]], options: Options) -> str:
    counts = _counts(rows)
    if key in _ENTITY_KEYS:
        return "entity"
    if key in _EITHER_KEYS and (options.outside in counts or looks_like_entities(counts)):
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
    others = _other_labels(record, words)
    lemmas = next((others.pop(key) for key in _LEMMA_KEYS if key in others), None)
    morphs = next((others.pop(key) for key in _FEATS_KEYS if key in others), None)
    morphs = morphs and list(map(_plain_features, morphs))
    labels |= others
    for key, value in record.fields.items():
        if holds_spans(value):
            record.warn(f"left out the spans in {quote(key)}, since each token has a label")
    if "" in words:
        raise record.error(f"token {words.index('') + 1} is empty", "Delete it and its label")
    if not words:
        record.warn("left out a record with no tokens")
        return
    if not labels:
        record.warn("read a record as unlabelled, since it has no key such as ner_tags or pos_tags")
    text = record.fields.get("text")
    spaces = spaces_in(text, words) if isinstance(text, str) else None
    lines = [record.line] * len(words)
    sentence = Sentence(words, lines, spaces, morphs=morphs, lemmas=lemmas)
    sentence.origin = record.origin(len(words))
    yield TokenList(sentence, labels)


def _plain_features(cell: str) -> str:
    printed = _PRINTED_FEATURE.findall(cell)
    return "" if cell in ("None", "{}") else "|".join(map("=".join, printed)) or cell


def _other_labels(record: Record, words: list[Any]) -> dict[str, list[str]]:
    """The lists under unknown keys that have a label for each word."""
    return {
        key: [record.label(value) for value in values]
        for key, values in record.fields.items()
        if isinstance(values, list)
        and key not in _KEYS
        and len(values) == len(words)
        and not _NOT_LABELS.fullmatch(key)
        and all(value is None or type(value) in (str, int) for value in values)
    }


def _paragraphs(record: Record) -> Iterator[TokenList]:
    """spaCy 2 makes a Doc of each paragraph."""
    for paragraph in record.objects(record.fields["paragraphs"], "paragraphs"):
        items: list[TokenList] = []
        for sentence in record.objects(paragraph.get("sentences"), "sentences"):
            tokens = record.objects(sentence.get("tokens"), "tokens")
            fields = {
                key: [_spacy_2_label(token, name) for token in tokens]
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


def _spacy_2_label(token: dict[str, Any], name: str) -> Any:
    return None if token.get(name) == "-" and name != "lemma" else token.get(name)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
