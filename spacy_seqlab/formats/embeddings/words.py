"""Tables that have a vector for each whole word."""

from collections.abc import Sequence

from spacy_seqlab.features.embeddings.pretrained import Pretrained
from spacy_seqlab.numeric.arrays import Floats

# Tables come commonest first, and a saved model keeps far fewer rows than this.
MOST_WORDS = 400_000
# A table of lower-cased text still has a few marks such as "<UNK>".
_STRAY_CAPITALS = 0.01


def whole_words(words: Sequence[str], rows: Floats) -> Pretrained:
    """Without blank words. A word that comes twice keeps its first row."""
    places: dict[str, int] = {}
    for place, word in enumerate(words):
        if word.strip():
            places.setdefault(f" {word} ", place)
    if len(places) < len(words):
        rows = rows[list(places.values())]
    return Pretrained(list(places), rows, lowercase=is_lower_case(words))


def is_lower_case(words: Sequence[str]) -> bool:
    """Whether they seem to come from text that was put in lower case."""
    plain = [word for word in words if word.isalpha()]
    capitalised = sum(word != word.lower() for word in plain)
    return capitalised < _STRAY_CAPITALS * sum(map(str.islower, plain))
