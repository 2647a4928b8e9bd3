"""Tagging schemes, which spell spans as one label a token."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.arrays import Bools

OUTSIDE = "O"


@dataclass(frozen=True)
class Scheme:
    """The prefix that a token takes for each place in a span."""

    name: str
    only: str
    first: str
    middle: str
    last: str

    @property
    def prefixes(self) -> list[str]:
        return list(dict.fromkeys([self.first, self.middle, self.last, self.only]))

    def labels(self, types: Iterable[str]) -> list[str]:
        """`O`, then the labels of each type in turn, so a new type renumbers none."""
        return [OUTSIDE, *(f"{prefix}-{type_}" for type_ in types for prefix in self.prefixes)]

    def legal_transitions(self, labels: Sequence[str]) -> Bools:
        """Whether label `j` may follow label `i`. The last row and column are the sentence's edge."""
        parts = [label.partition("-") for label in [*labels, OUTSIDE]]
        prefixes = np.array([prefix for prefix, _, _ in parts])
        types = np.array([type_ for _, _, type_ in parts])
        may_close = np.isin(prefixes, [OUTSIDE, self.only, self.last])
        may_open = np.isin(prefixes, [OUTSIDE, self.only, self.first])
        may_go_on = np.isin(prefixes, [self.first, self.middle])
        continues = np.isin(prefixes, [self.middle, self.last])
        same_type = types[:, None] == types
        return np.outer(may_close, may_open) | (np.outer(may_go_on, continues) & same_type)


BIO = Scheme("BIO", only="B", first="B", middle="I", last="I")
BILOU = Scheme("BILOU", only="U", first="B", middle="I", last="L")
