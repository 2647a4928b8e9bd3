"""What the values of one column show it to be."""

import re
from collections import Counter
from itertools import groupby, pairwise

from spacy_seqlab.formats.labels.entities import MISSING, looks_like_entities
from spacy_seqlab.formats.labels.outside import is_usual_outside
from spacy_seqlab.formats.labels.tags import UNIVERSAL_TAGS
from spacy_seqlab.formats.tables.column_types import (
    BLANKS,
    CHUNK,
    ENTITY,
    ID,
    LABEL,
    LAYER,
    MISC,
    SENTENCE,
    SKIP,
    TAG,
    UNKNOWN,
    UPOS,
    Column,
    are_chunk_types,
)
from spacy_seqlab.formats.tables.misc import is_misc

FILLERS = MISSING | {"-X-", "*"}
_COUNTER = re.compile(
    r"(?:s|sent|sentence|[\w.-]{0,60}[ :#_-])?[ :#]?[0-9]+(?:\.0)?", re.IGNORECASE
)
_COUNTER_IN_DOCUMENT = re.compile(r"[\w.-]{0,60}[0-9_.:/-](?:s|sent|sentence)[0-9]+", re.IGNORECASE)
_NUMBER = re.compile(r"-?[0-9]{1,18}([-.][0-9]+)?")
_LINK = re.compile(r"Q[0-9]+|NIL|\w+://.*|.*[0-9]{4}.*")
_FLAGS = {
    "+",
    "yes",
    "no",
    "y",
    "n",
    "true",
    "false",
    "space",
    "nospace",
    "nospaceafter",
    "spaceafter",
}
_MOST_TAGS = 200
_MOST_TYPES = 100
# Tags change far more often than this, and the name of a document or a speaker less.
_LONG_RUN = 10


def type_by_values(column: Column, named: str) -> str:
    """`named` is the type that the header gives it."""
    if named not in {UNKNOWN, LABEL, ID, CHUNK, MISC}:
        return ENTITY if named == LAYER else named
    counts = Counter(column)
    values = counts.keys() - FILLERS
    if named == CHUNK:
        return CHUNK if looks_like_entities(counts) else SKIP
    if named == MISC:
        return MISC if values else SKIP
    # A column of mostly dashes holds notes, such as who labelled an entity.
    if not values or (counts["-"] * 2 > len(column) and not looks_like_entities(counts)):
        return SKIP
    if named != LABEL and _names_sentences(column, values - BLANKS):
        return SENTENCE
    if all(map(_NUMBER.fullmatch, values)):
        return _type_of_numbers(column)
    if named == ID:
        return SKIP
    if looks_like_entities(counts):
        types: Counter[str] = Counter()
        for value, count in counts.items():
            types[value[2:]] += count * bool(value[2:] and not is_usual_outside(value))
        return CHUNK if are_chunk_types(types) else ENTITY
    if values <= UNIVERSAL_TAGS:
        return UPOS
    if named == LABEL:
        return TAG
    if is_misc(values):
        return MISC
    features = sum(counts[value] for value in values if "=" in value[1:-1])
    return SKIP if features * 2 > sum(counts[value] for value in values) else UNKNOWN


def marks_entities(column: Column) -> bool:
    """Whether any label in it is more than outside or missing."""
    return not all(map(is_usual_outside, set(column) - FILLERS))


def are_numbered_labels(column: Column) -> bool:
    """Whether it has a few small numbers, of which one is on most rows."""
    counts = Counter(column)
    small = all(value.isdigit() and len(value) < 3 for value in counts.keys() - {"-100", "-1"})
    changes = sum(1 for _ in groupby(column))
    return small and 1 < len(counts) < changes and max(counts.values()) * 2 > len(column)


def are_token_ids(column: Column) -> bool:
    """As in `w12` or `s3.t7`."""
    values = set(column)
    return all(value[-1:].isdigit() for value in values) and len(values) * 2 > len(column)


def are_entity_links(column: Column) -> bool:
    """As in `B-Port_Venn`: more types than a scheme has, most of them used once or twice."""
    types = Counter(value[2:] for value in column if value[:2] == "B-")
    return len(types) > _MOST_TYPES and sum(n <= 2 for n in types.values()) * 2 > len(types)


def labels_whole_sentences(column: Column, ids: Column) -> bool:
    """Whether it changes only where the words' numbers start again, as an intent does."""
    steps = zip(pairwise(column), ids[1:], strict=True)
    return ids.count(ids[0]) > 1 and all(a == b or id_ == ids[0] for (a, b), id_ in steps)


def could_be_tags(column: Column) -> bool:
    """As against ids, links, spacing marks, features or a second spelling of the words."""
    values = set(column) - FILLERS
    if {value.lower() for value in values} <= _FLAGS and values - {"N", "n"}:
        return False
    if not values or all(map(_LINK.fullmatch, values)) or all(map(_NUMBER.fullmatch, values)):
        return False
    if all("=" in value[1:-1] for value in values) or are_token_ids(column):
        return False
    if len(values) > _MOST_TAGS and len(values) * 20 > len(column):
        return not sum(map(str.islower, values)) * 2 > len(values)
    runs = sum(1 for _ in groupby(column))
    numbered = all(len(value) > 3 and re.search("[0-9]", value) for value in values)
    return runs * (2 if numbered else _LONG_RUN) > len(column)


def _names_sentences(column: Column, values: set[str]) -> bool:
    """Whether it reads "Sentence: 1" or "doc1-s1" and so on, or has a number on some rows only."""
    are_counters = all(map(_COUNTER.fullmatch, values)) or (
        len(values) > 1 and all(map(_COUNTER_IN_DOCUMENT.fullmatch, values))
    )
    if column[0] not in values or column[0][:2] in {"B-", "I-"} or not are_counters:
        return False
    runs = [value for value, _ in groupby(value for value in column if value in values)]
    sparse = sum(value in BLANKS for value in column) * 2 >= len(column)
    return len(runs) == len(values) <= len(column) / 2 and (sparse or column[0][0].isalpha())


def _type_of_numbers(column: Column) -> str:
    """Numbers count the words of a sentence, count the sentences, or are of no use here."""
    numbers = [int(value) for value in column if value.isdigit()]
    if numbers and all(b == a + 1 or b == numbers[0] for a, b in pairwise(numbers)):
        return ID if len(set(numbers)) > 1 or len(numbers) == 1 else SKIP
    runs = [number for number, _ in groupby(numbers)]
    return SENTENCE if len(runs) == len(set(runs)) <= len(column) / 2 else SKIP
