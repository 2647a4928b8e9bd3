"""python-crfsuite's `ItemSequence`."""

from collections.abc import Iterable
from typing import Any

from spacy_seqlab.features.encoding.dicts import flattened
from spacy_seqlab.models.words import as_sequences


class ItemSequence:
    """The features of one sequence, as names and values.

    Args:
        pyseq: For each token, a dict of features or a list of their names.
    """

    def __init__(self, pyseq: Iterable[Any]) -> None:
        self._items = list(map(flattened, as_sequences([pyseq])[0]))

    def items(self) -> list[dict[str, float]]:
        """For each token, the value of each feature."""
        return list(map(dict, self._items))

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return f"<ItemSequence of size {len(self)}>"
