"""The features of the built-in extractors, in plain words."""

from collections.abc import Callable, Mapping, Sequence

from spacy_seqlab.features.extractor import EDGE, Extractor
from spacy_seqlab.features.extractors.affixes import Affixes
from spacy_seqlab.features.extractors.casing import Casing
from spacy_seqlab.features.extractors.clusters import Clusters
from spacy_seqlab.features.extractors.collocations import Collocations
from spacy_seqlab.features.extractors.gazetteers import Gazetteers
from spacy_seqlab.features.extractors.layout import Layout
from spacy_seqlab.features.extractors.ngrams import CharacterNGrams
from spacy_seqlab.features.extractors.orthography import Orthography
from spacy_seqlab.features.extractors.runs import Runs
from spacy_seqlab.features.extractors.shape import Shape
from spacy_seqlab.features.extractors.vectors import Vectors
from spacy_seqlab.features.extractors.word import Word
from spacy_seqlab.formats.sentence import NO_FEATURES
from spacy_seqlab.models.morphology.usual import UsualLabel, usual_extractors

_NONE, _OTHER = "(none)", "(other)"
_CASES = {
    "lower": "is in lower case",
    "upper": "is in capitals",
    "title": "is capitalised",
    "mixed": "mixes capitals and small letters",
    "none": "has no capitals or small letters",
}
_BESIDES_LETTERS = {
    "digits": "is all digits",
    "has_digit": "has a digit",
    "has_hyphen": "has a hyphen",
    "punctuation": "is punctuation",
}
_SHORT_SHAPES = {
    "x": "is all small letters",
    "X": "is all capitals",
    "Xx": "is a capitalised word",
    "d": "is a number",
}
_IN_LIST = {"only": "is", "first": "begins", "middle": "is inside", "last": "ends"}
_ANY_CASE = "(any case)"
# By the part of a `Runs` or a `Layout`: its wording for some values, and then for any other.
_Phrases = dict[str, tuple[dict[str, str], str]]
_PARTS: _Phrases = {
    "lower": ({}, "is “{}” in any case"),
    "tag": ({}, "is tagged {}"),
    "spacing": ({"space": "follows a space"}, "has no space before it"),
}
_USUAL_PARTS: _Phrases = {"tag": ({}, "is usually {}")}
_LAYOUT_PARTS: _Phrases = {
    "before": (
        {"none": "does not start a line", "line": "starts a line", EDGE: "starts the document"},
        "follows a blank line",
    ),
    "after": (
        {"none": "does not end a line", "line": "ends a line", EDGE: "ends the document"},
        "comes before a blank line",
    ),
    "capitals": ({"none": "has no capital"}, "has a capital"),
    "line_start": ({}, "is on a line that starts with “{}”"),
    "previous_line": ({EDGE: "is on the first line"}, "is below a line that starts with “{}”"),
    "line_length": ({"1": "is alone on its line"}, "is on a line of {} words"),
    "line_number": ({}, "is on line {} of the document"),
}


def in_words(
    name: str, offset: int, owner: str | None, extractors: Mapping[str, Extractor]
) -> str | None:
    """What a feature says, or None if its extractor is a user's own.

    Args:
        name: The feature's name, without its offset.
        offset: Which word it is about: -1 is the one before.
        owner: The name of its extractor, or None for the edge of the sentence.
        extractors: All that the model has, by name.
    """
    if owner is None:
        return _edge(offset)
    extractor = extractors[owner]
    if type(extractor) is Runs or type(extractor) is Layout:
        text = name.removeprefix("|".join(extractor.parts) + "=")
        values = text.split(" ") if len(extractor.parts) > 1 else [text]
        if len(values) != len(extractor.parts):  # a word holds a space
            return f"from {word_at(offset)} on, {_joined(extractor.parts)} are {quoted(text)}"
        parts = list(zip(extractor.parts, values, strict=True))
        if type(extractor) is Layout:
            facts = [_of_part(*part, _PARTS | _LAYOUT_PARTS, extractors) for part in parts]
            return f"{word_at(offset)} {_joined(facts)}"
        known = _USUAL_PARTS if owner in usual_extractors() else _PARTS
        return _of_run(parts, offset, known, extractors)
    # By the exact class, since a subclass may name its features as it likes.
    describe = _PREDICATES.get(type(extractor))
    return f"{word_at(offset)} {describe(name)}" if describe else None


def word_at(offset: int) -> str:
    near = {-1: "the previous word", 0: "this word", 1: "the next word"}
    return near.get(offset) or f"the word {abs(offset)} {'back' if offset < 0 else 'ahead'}"


def quoted(text: str) -> str:
    return f"“{text}”"


def _edge(offset: int) -> str:
    end = "first" if offset < 0 else "last"
    if abs(offset) == 1:
        return f"this word is the {end} of its sentence"
    return f"this word is among the {end} {abs(offset)} of its sentence"


def _joined(phrases: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def _of_run(
    parts: Sequence[tuple[str, str]],
    offset: int,
    known: _Phrases,
    extractors: Mapping[str, Extractor],
) -> str:
    clauses: list[str] = []
    for at, (part, value) in enumerate(parts, offset):
        if value == EDGE and clauses:
            return _joined([*clauses, "the sentence ends there"])
        clauses.append(f"{word_at(at)} {_of_part(part, value, known, extractors)}")
    return _joined(clauses)


def _of_part(part: str, value: str, known: _Phrases, extractors: Mapping[str, Extractor]) -> str:
    if part in known:
        special, usual = known[part]
        return special.get(value) or usual.format(_label(value) if part == "tag" else value)
    if value == _OTHER:
        return f"has no known {part.replace('_', ' ')}"
    viewed = extractors[part]
    if type(viewed) in (Word, Shape, Affixes) and len(viewed.cuts) == 1:
        return _PREDICATES[type(viewed)](viewed.cuts[0].label + value)
    return f"has {part} {quoted(value)}"


def _label(label: str, separator: str = "\t") -> str:
    """A morphologizer's label has a tag, a part of speech and features."""
    *tags, features = label.split(separator)
    if len(tags) != 2:
        return label.replace("\t", "/")
    word_class = "/".join(dict.fromkeys(filter(None, tags)))
    features = "no features" if features == NO_FEATURES else features.replace("|", ", ")
    return f"{word_class} with {features}" if features else word_class


def _of_spelling(name: str) -> str:
    kind, _, text = name.partition("=")
    if kind == "short_shape" and text in _SHORT_SHAPES:
        return _SHORT_SHAPES[text]
    return {
        "word": "is {}",
        "lower": "is {} in any case",
        "prefix": "starts with {}",
        "suffix": "ends in {}",
        "letters": "contains {}",
        "shape": "has the shape {}",
        "short_shape": "has roughly the shape {}",
    }[kind].format(quoted(text))


def _of_orthography(name: str) -> str:
    return _BESIDES_LETTERS.get(name) or _CASES[name.removeprefix("case=")]


def _of_casing(name: str) -> str:
    case, _, often = name.partition("_in_other_case=")
    other = "capitalised" if case == "lower" else "in lower case"
    return f"{_CASES[case]}, and is {often} {other} in the training text"


def _of_cluster(name: str) -> str:
    kind, _, cluster = name.partition("=")
    if cluster == _NONE:
        return "is in no cluster"
    return f"is in cluster {cluster}" if kind == "cluster" else f"is in a cluster under {cluster}"


def _of_vector(name: str) -> str:
    size, _, cluster = name.removeprefix("vector").partition("=")
    return "has no vector" if cluster == _NONE else f"has a vector in group {cluster} of {size}"


def _of_list(name: str) -> str:
    title, _, place = name.rpartition("=")
    entry = f"{_IN_LIST[place]} an entry of the list {quoted(title.removesuffix(_ANY_CASE))}"
    return entry + " in any case" * title.endswith(_ANY_CASE)


def _of_collocation(name: str) -> str:
    return f"forms a {name.removeprefix('collocation=')} collocation with the word after it"


_PREDICATES: dict[type, Callable[[str], str]] = {
    **dict.fromkeys([Word, Affixes, Shape, CharacterNGrams], _of_spelling),
    Orthography: _of_orthography,
    Casing: _of_casing,
    Clusters: _of_cluster,
    Vectors: _of_vector,
    Gazetteers: _of_list,
    Collocations: _of_collocation,
    UsualLabel: lambda name: f"is usually {_label(name.removeprefix('usually='), '/')}",
}
