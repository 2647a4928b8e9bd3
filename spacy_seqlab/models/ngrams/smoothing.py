"""From counts to probabilities. Every method gives the same form, and takes fractional counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from spacy_seqlab.models.ngrams.counts import GAP, ContextCounts, pair_keys
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.hash_table import ABSENT, KeyIndex

SMOOTHINGS = ("none", "add-delta", "backoff", "interpolation", "kneser-ney")
_USUAL_DISCOUNT = 0.75
_NO_ROOM = 1e-6


@dataclass(frozen=True)
class Level(ContextCounts):
    """P(outcome | context) is the pair's `own` amount, if it has one, plus the context's `backoff`
    times P(outcome | its shorter context). Below level 0, all outcomes have equal chances.
    """

    own: Floats
    backoff: Floats


@dataclass(frozen=True)
class Smoothing:
    """A way to give unseen n-grams some probability, with its settings."""

    method: str
    delta: float = 1.0  # for add-delta
    discount: float | None = None  # for back-off and Kneser-Ney. None estimates one for each level
    strength: float = 1.0  # for interpolation

    def levels(self, tallies: Sequence[ContextCounts], n_outcomes: int) -> list[Level]:
        match self.method:
            case "none":
                return [_mixed(tally, tally.counts, 0) for tally in tallies]
            case "add-delta":
                # Shorter contexts are left with no counts, and so pass on the equal chances.
                lent = self.delta * n_outcomes
                return [_mixed(tally, tally.counts, lent) for tally in _recounted(tallies, 0)]
            case "interpolation":
                return [self._witten_bell(tally) for tally in tallies]
            case "kneser-ney":
                return [self._discounted(tally) for tally in _recounted(tallies, 1)]
            case "backoff":
                return _backed_off([self._discounted(tally) for tally in tallies], n_outcomes)
        raise ValueError(self.method)

    def _witten_bell(self, tally: ContextCounts) -> Level:
        """A context leans on the shorter one as if it had seen more events for each outcome."""
        variety = tally.by_context(_seen(tally))
        return _mixed(tally, tally.counts, self.strength * np.maximum(variety, 1))

    def _discounted(self, tally: ContextCounts) -> Level:
        taken = (self.discount or _estimated_discount(tally.counts)) * _seen(tally)
        return _mixed(tally, tally.counts - taken, tally.by_context(taken))


def tabulate(levels: Sequence[Level], n_outcomes: int) -> list[Floats]:
    """Each level's probabilities in full, as `[context, outcome]`."""
    tables: list[Floats] = [np.full((1, n_outcomes), 1 / n_outcomes)]
    for level in levels:
        table = tables[-1][level.shorter]
        table *= level.backoff[:, None]
        table[level.contexts, level.outcomes] += level.own
        tables.append(table)
    return tables[1:]


def _seen(tally: ContextCounts) -> Floats:
    return np.minimum(tally.counts, 1)


def _mixed(tally: ContextCounts, kept: Floats, lent: Floats | float) -> Level:
    """Each pair has `kept` events, and each context gives `lent` more to the shorter context."""
    totals = tally.by_context(kept)
    lent = np.where(totals + lent > 0, lent, 1.0)  # a context with no events gives way wholly
    totals += lent
    return Level(**vars(tally), own=kept / totals[tally.contexts], backoff=lent / totals)


def _estimated_discount(counts: Floats) -> float:
    """Ney, Essen and Kneser's estimate, from the numbers of pairs seen once and twice."""
    rounded = counts.round()
    once, twice = np.count_nonzero(rounded == 1), np.count_nonzero(rounded == 2)
    return float(once / (once + 2 * twice)) if once and twice else _USUAL_DISCOUNT


def _recounted(tallies: Sequence[ContextCounts], each: float) -> list[ContextCounts]:
    """A pair counts `each` for every longer pair that extends it, in place of that one's count."""
    recounted = []
    for tally, longer in pairwise(tallies):
        excess = np.bincount(longer.lower, longer.counts - each * _seen(longer), len(tally.counts))
        recounted.append(replace(tally, counts=np.maximum(tally.counts - excess, 0)))
    return [*recounted, tallies[-1]]


def _backed_off(levels: list[Level], n_outcomes: int) -> list[Level]:
    """Give what each context lends only to the outcomes that it has not seen, as Katz does."""
    backed_off = levels[:1]
    probability = levels[0].own + levels[0].backoff / n_outcomes  # of each pair
    for level in levels[1:]:
        below = probability[level.lower]
        barred = below * _seen(level)
        room = 1 - level.by_context(barred)
        # A context that has seen every outcome has nobody else to give it to.
        full = room < _NO_ROOM
        barred[full[level.contexts]], room[full] = 0, 1
        backoff = level.backoff / room
        own = level.own - backoff[level.contexts] * barred
        probability = own + backoff[level.contexts] * below
        backed_off.append(replace(level, own=own, backoff=backoff))
    return backed_off


class Lookup:
    """Finds the probabilities of n-grams, by a hash table for each level."""

    def __init__(self, levels: Sequence[Level], n_outcomes: int) -> None:
        self.levels, self.n_outcomes = levels, n_outcomes
        # Add-delta leaves most pairs of the lower levels with nothing to look up.
        kept = [np.flatnonzero(level.own) for level in levels]
        self._own = [level.own[pairs] for level, pairs in zip(levels, kept, strict=True)]
        self._contexts = [KeyIndex(pair_keys(level.shorter, level.oldest)) for level in levels]
        self._pairs = [
            KeyIndex(pair_keys(level.contexts, level.outcomes)[pairs])
            for level, pairs in zip(levels, kept, strict=True)
        ]

    def probabilities(self, grams: Ints) -> Floats:
        """Of each n-gram's outcome after its history, laid out as in `NGramCounts`."""
        chances = np.full(grams.shape[1], 1 / self.n_outcomes)
        reach, contexts = np.arange(len(chances)), np.zeros(len(chances), np.int32)
        for length, level in enumerate(self.levels):
            if length:
                contexts = self._longer(length, contexts, grams[length][reach])
                reach, contexts = reach[contexts != ABSENT], contexts[contexts != ABSENT]
            pairs = self._pairs[length].find(pair_keys(contexts, grams[0][reach]))
            chances[reach] *= level.backoff[contexts]
            chances[reach[pairs != ABSENT]] += self._own[length][pairs[pairs != ABSENT]]
        return chances

    def distribution(self, history: Sequence[int]) -> Floats:
        """Of every outcome after `history`, which runs from the nearest symbol back."""
        chances = np.full(self.n_outcomes, 1 / self.n_outcomes)
        context = np.zeros(1, np.int32)
        for length, level in enumerate(self.levels[: len(history) + 1]):
            if length:
                context = self._longer(length, context, np.array([history[length - 1]]))
                if context[0] == ABSENT:
                    break
            pairs = np.flatnonzero(level.contexts == context[0])
            chances *= level.backoff[context[0]]
            chances[level.outcomes[pairs]] += level.own[pairs]
        return chances

    def _longer(self, length: int, contexts: Ints, older: Ints) -> Ints:
        found = self._contexts[length].find(pair_keys(contexts, older))
        return np.where(older == GAP, ABSENT, found)
