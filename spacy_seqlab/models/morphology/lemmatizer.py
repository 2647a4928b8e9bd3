"""A word's lemma under a label: as the corpus has it, or else by the likeliest rule."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from spacy_seqlab.features.tally import combined
from spacy_seqlab.features.tokens import Tokens, string_ids
from spacy_seqlab.models.morphology.entries import NO_LEMMA, Entries
from spacy_seqlab.models.morphology.rule_table import RuleTable
from spacy_seqlab.models.morphology.rules import shared_start
from spacy_seqlab.numeric.arrays import Floats, Ints, Keys
from spacy_seqlab.numeric.hash_table import KeyIndex, number_keys, occurrences
from spacy_seqlab.numeric.memo import Memo


class Lemmatizer:
    """Gives lemmas for labelled words.

    Args:
        entries: What the corpus has.
        classes: The word class of each label.
        table: The rules that the entries show.
    """

    def __init__(self, entries: Entries, classes: Ints, table: RuleTable) -> None:
        self.entries, self.classes, self.table = entries, classes.astype(np.uint64), table
        own = np.flatnonzero(entries.lemmas != NO_LEMMA)
        own = own[np.argsort(-entries.counts[own], kind="stable")]
        words, labels = entries.words[own], entries.labels[own]
        lower = string_ids([text.lower() for text in entries.texts])
        self._guessed: Memo[tuple[str, float]] = Memo()
        self._seen = []
        for keys in self._keys(entries.ids[words], lower[words], labels):
            numbers, distinct = number_keys(keys)
            commonest = own[::-1][occurrences(numbers[::-1], len(distinct))]
            shares = entries.counts[commonest] / np.bincount(numbers, entries.counts[own])
            self._seen.append((KeyIndex(distinct), entries.lemmas[commonest], shares))

    def lemmas(self, tokens: Tokens, places: Ints, labels: Ints) -> tuple[list[str], Ints, Floats]:
        """For the tokens at `places`: some lemmas, the number of each token's, and its chance."""
        numbers, keys = number_keys(combined(tokens.words[places], labels.astype(np.uint64)))
        firsts = occurrences(numbers, len(keys))
        words, lower, labels = (
            tokens.words[places[firsts]],
            tokens.lower[places[firsts]],
            labels[firsts],
        )
        seen, shares = self._as_seen(words, lower, labels)
        texts = list(map(self.entries.texts.__getitem__, seen.tolist()))
        new = np.flatnonzero(seen == NO_LEMMA)
        if len(new):
            guesses = self._guessed.values(
                keys[new].tolist(),
                lambda own: self._guesses(tokens.texts(words[new[own]]), labels[new[own]]),
            )
            shares[new] = [share for _, share in guesses]
            for place, (lemma, _) in zip(new.tolist(), guesses, strict=True):
                texts[place] = lemma
        return texts, numbers, shares[numbers]

    def reasons(self, tokens: Tokens, labels: Ints) -> list[str]:
        """Where each token's lemma comes from, in words."""
        seen, _ = self._as_seen(tokens.words, tokens.lower, labels)
        rules = self.table.choose(tokens.texts(tokens.words), np.arange(len(tokens)), labels).rules
        return [
            "as in the training data"
            if lemma != NO_LEMMA
            else "since no rule fits"
            if rule == NO_LEMMA
            else f"by the rule to {self.entries.rules[rule]}"
            for lemma, rule in zip(seen.tolist(), rules.tolist(), strict=True)
        ]

    def _guesses(self, words: list[str], labels: Ints) -> Iterable[tuple[str, float]]:
        """Each word's lemma by the likeliest rule, and its chance."""
        choices = self.table.choose(words, np.arange(len(words)), labels)
        lemmas = map(self._by_rule, words, choices.rules.tolist(), self.classes[labels].tolist())
        return zip(lemmas, choices.shares.tolist(), strict=True)

    def _as_seen(self, words: Keys, lower: Keys, labels: Ints) -> tuple[Ints, Floats]:
        """The number of the corpus's commonest lemma for each, or `NO_LEMMA`, and its share."""
        seen, shares = np.full(len(words), NO_LEMMA), np.ones(len(words))
        levels = zip(self._seen, self._keys(words, lower, labels), strict=True)
        for (index, lemmas, own_shares), keys in reversed(list(levels)):
            rows = index.find(keys)
            found = rows >= 0
            seen[found], shares[found] = lemmas[rows[found]], own_shares[rows[found]]
        return seen, shares

    def _keys(self, words: Keys, lower: Keys, labels: Ints) -> Sequence[Keys]:
        """From the most exact to the least."""
        own = labels.astype(np.uint64)
        return combined(words, own), combined(lower, own), combined(lower, self.classes[labels])

    def _by_rule(self, word: str, rule: int, word_class: int) -> str:
        lemma = lower = word.lower()
        if rule != NO_LEMMA:
            lemma = self.entries.rules[rule].applied_to(lower)
        case = "lower" if word == lower else _case_of(word)
        casing = self._casings.get((word_class, case), "same")
        return _cased(lemma, word, case if casing == "same" else casing)

    @cached_property
    def _casings(self) -> dict[tuple[int, str], str]:
        """By word class and by the case of a word, the usual case of its lemma."""
        texts, entries = self.entries.texts, self.entries
        classes = self.classes[entries.labels].tolist()
        counts = Counter(
            (word_class, _case_of(texts[word]), _casing(texts[word], texts[lemma]))
            for word, lemma, word_class in zip(
                entries.words.tolist(), entries.lemmas.tolist(), classes, strict=True
            )
            if lemma != NO_LEMMA
        )
        return {(own, case): casing for (own, case, casing), _ in reversed(counts.most_common())}


def _case_of(word: str) -> str:
    if word == word.lower():
        return "lower"
    return "title" if word == word.capitalize() else "upper" if word.isupper() else "mixed"


def _casing(word: str, lemma: str) -> str:
    case = _case_of(lemma)
    return "same" if case == _case_of(word) or case == "mixed" else case


def _cased(lemma: str, word: str, case: str) -> str:
    if case == "mixed":
        shared = shared_start(word.lower(), lemma)
        return word[:shared] + lemma[shared:]
    return lemma.capitalize() if case == "title" else lemma.upper() if case == "upper" else lemma
