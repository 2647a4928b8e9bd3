"""A list of learned rules: as arrays, as sentences and as saved."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spacy_seqlab.models.brill.templates import (
    FIRST,
    LAST,
    MAX_REACH,
    N_CONDITIONS,
    TAG,
    VALUE,
    VIEW,
    VIEWS,
    WORD,
)
from spacy_seqlab.models.brill.text import EDGE
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.numeric.hash_table import ABSENT
from spacy_seqlab.storage import State, check, checked_array


class Rules(NamedTuple):
    """Rules in the order that they apply."""

    conditions: Ints  # [rule, condition, field]
    new_labels: Ints

    @classmethod
    def of(cls, rules: Sequence[tuple[Ints, int]] = ()) -> "Rules":
        conditions = np.array([conditions for conditions, _ in rules], np.int32)
        new_labels = np.array([label for _, label in rules], np.int32)
        return cls(conditions.reshape(-1, N_CONDITIONS, 4), new_labels)

    def then(self, later: "Rules") -> "Rules":
        return Rules(*map(np.concatenate, zip(self, later, strict=True)))

    def sentences(self, labels: Sequence[str], vocabulary: Sequence[str]) -> list[str]:
        # A tagger's label may be a tag and a part of speech, with a tab between.
        names = [label.replace("\t", "/") for label in labels]
        sentences = []
        for (own, *others), new in zip(self.conditions.tolist(), self.new_labels, strict=True):
            clauses = [_clause(other, names, vocabulary) for other in others if other != own]
            when = f" when {' and '.join(clauses)}" if clauses else ""
            sentences.append(f"Change {names[own[VALUE]]} to {names[new]}{when}")
        return sentences

    def state(self) -> State:
        return self._asdict()

    @classmethod
    def restored(cls, state: State, n_labels: int, n_words: int) -> "Rules":
        new_labels = checked_array(state, "new_labels", np.int32, within=(0, n_labels))
        rules = checked_array(state, "conditions", np.int32, (len(new_labels), N_CONDITIONS, 4))
        views, firsts, lasts, values = (rules[..., field] for field in (VIEW, FIRST, LAST, VALUE))
        valid = (firsts >= -MAX_REACH) & (firsts <= lasts) & (lasts <= MAX_REACH)
        valid &= (views == TAG) | (views == WORD)
        valid &= (values >= EDGE) & (values < np.where(views == TAG, n_labels, n_words))
        changes_a_label = not rules[:, 0, :VALUE].any() and (values[:, 0] >= 0).all()
        check(valid.all() and changes_a_label, "a rule is out of range")
        return cls(rules, new_labels)


def _clause(condition: list[int], labels: Sequence[str], vocabulary: Sequence[str]) -> str:
    view, first, last, value = condition
    if value in (EDGE, ABSENT):
        what = "outside the sentence" if value == EDGE else "unknown"
    else:
        what = labels[value] if view == TAG else f'"{vocabulary[value]}"'
    return f"{_subject(VIEWS[view], first, last)} is {what}"


def _subject(noun: str, first: int, last: int) -> str:
    side, (near, far) = "before" if first < 0 else "after", sorted([abs(first), abs(last)])
    if first == last:
        return f"the {noun}" + ("" if not far else f" {side}" if far == 1 else f" {far} {side}")
    if near == 1 and first * last > 0:
        return f"one of the {far} {noun}s {side}"
    return f"one of the {noun}s at {first:+} to {last:+}"
