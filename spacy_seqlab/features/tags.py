"""The tags that an earlier component set."""

from dataclasses import dataclass

from spacy_seqlab.arrays import Ints, Keys
from spacy_seqlab.errors import require
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.runs import run_keys, run_texts
from spacy_seqlab.features.tokens import Tokens


@dataclass(kw_only=True)
class Tags(Extractor):
    """The tags of `length` tokens in a row, from the one at the offset."""

    length: int = 1

    generalises = False
    reads_tags = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require(1 <= self.length <= 10, f"Tags has length = {self.length}. Give 1 to 10.")

    def keys(self, tokens: Tokens) -> Keys:
        return run_keys(tokens.tags, tokens.bounds, self.length)

    def describe_at(self, tokens: Tokens, positions: Ints) -> list[list[str]]:
        return [["tag=" + text] for text in run_texts(tokens, tokens.tags, positions, self.length)]
