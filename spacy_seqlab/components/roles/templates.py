"""The features of `role_labeller`. Saved models hold their names, so those must never change."""

from typing import NamedTuple

from spacy_seqlab.features.encoding.templates import Templates


class WordFields(NamedTuple):
    """What is true of a word, whichever the predicate."""

    word: str
    suffix: str
    tag: str
    word_before: str
    word_after: str
    tag_before: str
    tag_after: str
    classes_after: str
    opener: str
    has_opener: str


class PredicateFields(NamedTuple):
    """What is true of a predicate, and of all the words on one side of it."""

    side: str
    stem: str
    form: str  # its tag and voice
    kind: str  # its class and voice
    lead: str  # the class of the word before it
    follower: str


OF_CANDIDATE = Templates(
    (*WordFields._fields, "stem", "class"),
    {
        "own word": "word",
        "own stem": "stem",
        "own suffix": "suffix class",
        "own tag": "tag",
        "own word tag": "word tag",
        "own before": "word_before tag",
        "own after": "tag word_after",
        "own tags": "tag_before tag tag_after",
        "own next tags": "word tag_after",
    },
)

OF_PREDICATE = Templates(("form",), {"predicate": "form"})

# `role` is the word's side and unit. `near` adds the verbs on the way to it, and `rank` the nouns.
_PLACE_FIELDS = "role", "near", "rank", "pauses", "distance"
# The route is the units on that way. `links` says if it has a wh-word, and if it has a conjunction.
_PATH_FIELDS = "route", "route_start", "route_end", "links"

OF_ARGUMENT = Templates(
    (*_PLACE_FIELDS, *WordFields._fields, *PredicateFields._fields, *_PATH_FIELDS),
    {
        "distance": "role distance",
        "word": "word",
        "word near": "word near",
        "word kind": "word side kind",
        "suffix": "suffix role",
        "tag": "tag near pauses",
        "tags": "side tag_before tag tag_after",
        "before": "role word_before",
        "after": "role word_after",
        "next": "role classes_after",
        "rank": "rank kind has_opener",
        "rank form": "rank form lead",
        "rank stem": "rank stem has_opener",
        "stem": "role stem",
        "stem word": "stem word",
        "follower": "near follower",
        "opener": "near opener",
        "opener rank": "rank opener kind",
        "opener stem": "role opener stem",
        "opener word": "opener word",
        "opener tag": "side opener tag",
        "path": "role route",
        "path kind": "role route kind has_opener",
        "path form": "side tag route form",
        "path stem": "role route stem",
        "path start": "near route_start kind",
        "path end": "near route_end",
        "between": "rank pauses links",
    },
)
