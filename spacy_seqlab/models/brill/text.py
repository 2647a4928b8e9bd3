"""Text laid out for rules to match and change."""

import numpy as np

from spacy_seqlab.models.brill.templates import FIRST, LAST, N_CONDITIONS, TAG, VALUE, VIEW, WORD
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.numeric.jit import in_place_kernel, inlined

EDGE = -2  # the tag and the word outside a sentence. An unknown word is -1.


class PaddedText:
    """`views[view, place]`, with `reach` places of `EDGE` around each sentence."""

    def __init__(self, labels: Ints, words: Ints, bounds: Ints, n_words: int, reach: int) -> None:
        sentences = np.repeat(np.arange(1, len(bounds)), np.diff(bounds))
        self.places = np.arange(len(labels)) + reach * sentences
        size = len(labels) + reach * len(bounds)
        self.views = np.full((2, size), EDGE, np.int32)
        self.views[TAG, self.places], self.views[WORD, self.places] = labels, words
        # A word's last place, and for each place the one before with the same word.
        self._index = np.full(n_words, -1, np.int32), np.empty(size, np.int32)
        _link(self.views, *self._index)
        self._found = np.empty(size * (2 * reach + 1), np.int32)

    @property
    def labels(self) -> Ints:
        return self.views[TAG, self.places]

    def matches(self, conditions: Ints) -> Ints:
        """The places where all of one rule's conditions hold."""
        count = _match(self.views, *self._index, conditions[None], 0, self._found)
        return np.unique(self._found[:count])

    def apply(self, conditions: Ints, new_labels: Ints) -> None:
        """Each rule in turn. It finds all its places before it changes any."""
        _apply(self.views, *self._index, conditions, new_labels, self._found)


@in_place_kernel
def _link(views: Ints, lasts: Ints, earlier: Ints) -> None:
    for place in range(views.shape[1]):
        word = views[WORD, place]
        if word >= 0:
            earlier[place], lasts[word] = lasts[word], place


@inlined
def occurs(views: Ints, view: int, start: int, end: int, value: int) -> bool:
    found = False
    for place in range(start, end):
        found |= views[view, place] == value
    return found


@inlined
def _holds(views: Ints, rules: Ints, rule: int, place: int) -> bool:
    holds, part = True, 0
    while holds and part < N_CONDITIONS:
        start, end = place + rules[rule, part, FIRST], place + rules[rule, part, LAST] + 1
        holds = occurs(views, rules[rule, part, VIEW], start, end, rules[rule, part, VALUE])
        part += 1
    return holds


@in_place_kernel
def _match(views: Ints, lasts: Ints, earlier: Ints, rules: Ints, rule: int, found: Ints) -> int:
    """Fills `found`, perhaps with repeats. A rule that names a word looks only beside that word."""
    count = 0
    for part in range(N_CONDITIONS):
        if rules[rule, part, VIEW] == WORD and rules[rule, part, VALUE] >= 0:
            place = lasts[rules[rule, part, VALUE]]
            while place >= 0:
                for offset in range(rules[rule, part, FIRST], rules[rule, part, LAST] + 1):
                    found[count] = place - offset
                    count += 1
                place = earlier[place]
            break
    else:
        old_label = rules[rule, 0, VALUE]
        for place in range(views.shape[1]):
            found[count] = place
            count += views[TAG, place] == old_label
    kept = 0
    for candidate in range(count):
        found[kept] = found[candidate]
        kept += _holds(views, rules, rule, found[candidate])
    return kept


@in_place_kernel
def _apply(
    views: Ints, lasts: Ints, earlier: Ints, rules: Ints, new_labels: Ints, found: Ints
) -> None:
    for rule in range(len(rules)):
        for match in range(_match(views, lasts, earlier, rules, rule, found)):
            views[TAG, found[match]] = new_labels[rule]
