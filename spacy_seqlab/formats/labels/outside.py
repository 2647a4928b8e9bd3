"""The label of a token that is in no entity, where a file does not write `O`."""

from collections import Counter

from spacy_seqlab.formats.labels.prefixes import PREFIX_FIRST
from spacy_seqlab.formats.labels.tags import are_parts_of_speech
from spacy_seqlab.schemes import OUTSIDE

_USUAL_TYPES = {"PER", "PERS", "PERSON", "LOC", "LOCATION", "ORG", "ORGANIZATION", "ORGANISATION"}


def is_usual_outside(label: str) -> bool:
    return label.upper() in {OUTSIDE, "0", "OTHER"}


def guess_outside(counts: Counter[str]) -> str | None:
    """What stands for `O` among these labels, none of which is missing."""
    if OUTSIDE in counts or all(label.lstrip("-").isdigit() for label in counts):
        return None
    bare = [label for label in counts if not PREFIX_FIRST.fullmatch(label)]
    usual = max(filter(is_usual_outside, bare), key=counts.__getitem__, default=None)
    if usual or len(bare) != 1:
        return usual
    begins = any(label[:2] in {"B-", "I-"} for label in counts)
    return bare[0] if begins and counts[bare[0]] * 2 > counts.total() else None


def outside_among_types(counts: Counter[str]) -> str | None:
    """The outside label, if labels that could be a tag set are likelier to be entity types."""
    outside = OUTSIDE if OUTSIDE in counts else guess_outside(counts)
    types = [label for label in counts if label != outside]
    if not outside or not types or are_parts_of_speech(types):
        return None
    if counts[outside] * 2 > counts.total() or any(t.upper() in _USUAL_TYPES for t in types):
        return outside
    # Tag sets that have an O of their own, for pronouns or the like, have short tags.
    return outside if outside == OUTSIDE and min(map(len, types)) > 2 else None
