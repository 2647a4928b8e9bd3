"""The words of a fused token: as the corpus has them, or else by a rule for its affixes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from functools import cached_property

_SHORTEST_STEM, _LONGEST_AFFIX = 2, 8
# Stands in a rule's words for the stem. No word holds a tab.
_STEM = "\t"

# What a token has before its stem and after it.
Affixes = tuple[str, str]


class Expansions:
    """Spells out fused tokens.

    Args:
        known: The words of each token that was seen fused.
    """

    def __init__(self, known: dict[str, list[str]]) -> None:
        self.known = known

    @classmethod
    def learn(cls, examples: Iterable[tuple[str, Sequence[str]]]) -> "Expansions":
        """Each token keeps its commonest words."""
        by_rarity = reversed(Counter(examples).most_common())
        return cls({token: list(words) for (token, words), _ in by_rarity})

    def words(self, token: str) -> list[str] | None:
        """None if no rule fits."""
        if token in self.known:
            return self.known[token]
        lower = token.lower()
        if words := self._in_lower_case.get(lower):
            return _cased_like(token, words)
        for start, end in _stems(len(lower)):
            if rule := self._rules.get((lower[:start], lower[end:])):
                return _cased_like(token, [word.replace(_STEM, lower[start:end]) for word in rule])
        return None

    @cached_property
    def _in_lower_case(self) -> dict[str, list[str]]:
        return {token.lower(): list(map(str.lower, words)) for token, words in self.known.items()}

    @cached_property
    def _rules(self) -> dict[Affixes, tuple[str, ...]]:
        counts: dict[Affixes, Counter[tuple[str, ...]]] = defaultdict(Counter)
        for token, words in self._in_lower_case.items():
            for affixes, rule in _rules_of(token, words):
                counts[affixes][rule] += 1
        return {affixes: rules.most_common(1)[0][0] for affixes, rules in counts.items()}


def _rules_of(token: str, words: list[str]) -> Iterator[tuple[Affixes, tuple[str, ...]]]:
    """The stem is the longest text that the token shares with a word, or the start of that."""
    matches = (SequenceMatcher(None, token, word, False).find_longest_match() for word in words)
    place, (start, in_word, size) = max(enumerate(matches), key=lambda entry: entry[1].size)
    for length in range(max(size - 2, _SHORTEST_STEM), size + 1):
        word = words[place][:in_word] + _STEM + words[place][in_word + length :]
        if length < len(token):
            rule = *words[:place], word, *words[place + 1 :]
            yield (token[:start], token[start + length :]), rule


def _stems(length: int) -> list[tuple[int, int]]:
    """Where a token's stem may start and end, the shortest first."""
    starts = range(min(length, _LONGEST_AFFIX + 1))
    stems = [(start, length - after) for start in starts for after in starts]
    fitting = (stem for stem in stems if stem[1] - stem[0] >= _SHORTEST_STEM)
    return sorted(fitting, key=lambda stem: stem[1] - stem[0])


def _cased_like(token: str, words: list[str]) -> list[str]:
    if len(token) > 1 and token.isupper():
        return list(map(str.upper, words))
    return [words[0].capitalize(), *words[1:]] if token[0].isupper() else words
