"""Two words in a row."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_seqlab.arrays import Ints, Keys
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.runs import run_keys, run_texts
from spacy_seqlab.features.tokens import Tokens


@dataclass(kw_only=True)
class WordPairs(Extractor):
    """A word and the next, in lower case. At offset -1 that is the word before and this one."""

    window: Sequence[int] = (-1, 0)

    generalises = False

    def keys(self, tokens: Tokens) -> Keys:
        return run_keys(tokens.lower, tokens.bounds, 2)

    def describe_at(self, tokens: Tokens, positions: Ints) -> list[list[str]]:
        return [["pair=" + text] for text in run_texts(tokens, tokens.lower, positions, 2)]
