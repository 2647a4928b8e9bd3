"""A lemma rule: what to take off each end of a word, in lower case, and what to put there."""

from difflib import SequenceMatcher
from typing import NamedTuple

_SHORTEST_STEM = 3


class LemmaRule(NamedTuple):
    """German *gesagt* becomes *sagen* by `LemmaRule("ge", "", "t", "en")`."""

    old_start: str
    new_start: str
    old_end: str
    new_end: str

    def __str__(self) -> str:
        ends = [("start", self.old_start, self.new_start), ("end", self.old_end, self.new_end)]
        steps = [f'turn "{old}" into "{new}" at the {end}' for end, old, new in ends if old or new]
        return " and ".join(steps) or "keep the word"

    def applied_to(self, word: str) -> str:
        return (
            self.new_start
            + word[len(self.old_start) : len(word) - len(self.old_end)]
            + self.new_end
        )


def rule_for(word: str, lemma: str) -> LemmaRule:
    word, lemma = word.lower(), lemma.lower()
    start = in_lemma = 0
    size = shared_start(word, lemma)
    if 2 * size < min(len(word), len(lemma)):
        longest = SequenceMatcher(None, word, lemma, autojunk=False).find_longest_match()
        if longest.size >= max(_SHORTEST_STEM, size + 1):
            start, in_lemma, size = longest
    return LemmaRule(word[:start], lemma[:in_lemma], word[start + size :], lemma[in_lemma + size :])


def shared_start(word: str, other: str) -> int:
    """How many letters they begin with alike."""
    pairs = enumerate(zip(word, other, strict=False))
    return next((place for place, (a, b) in pairs if a != b), min(len(word), len(other)))
