"""Pairing the words of two cuttings of one text, by the rules of UD's CoNLL 2018 evaluation."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

# Comparing spellings is quadratic, so a stretch longer than any in real text is taken in parts.
_MOST_COMPARED = 100


class PlacedWord(NamedTuple):
    """A word, with the extent of the token that it is, or is a part of."""

    start: int
    end: int
    spelling: str
    in_multiword: bool


Words = Sequence[PlacedWord]


def align_words(gold: Words, found: Words) -> Iterator[tuple[int, int]]:
    """The places of each pair. Words pair by extent, and around multiword tokens by spelling."""
    g = f = 0
    while g < len(gold) and f < len(found):
        wanted, guess = gold[g], found[f]
        if wanted.in_multiword or guess.in_multiword:
            left, right = _stretch(gold, found, g, f)
            for at in range(0, min(len(left), len(right)), _MOST_COMPARED):
                part = slice(at, at + _MOST_COMPARED)
                yield from _by_spelling(gold, found, left[part], right[part])
            g, f = left.stop, right.stop
        elif (wanted.start, wanted.end) == (guess.start, guess.end):
            yield g, f
            g, f = g + 1, f + 1
        elif wanted.start <= guess.start:
            g += 1
        else:
            f += 1


def _stretch(gold: Words, found: Words, g: int, f: int) -> tuple[range, range]:
    """The words of each side under the multiword token here, and under all that overlap it."""
    sides, firsts = (gold, found), [g, f]
    other = int(gold[g].in_multiword)
    opener, facing = sides[1 - other][firsts[1 - other]], sides[other][firsts[other]]
    firsts[other] += not facing.in_multiword and facing.start < opener.start
    stops, reach = list(firsts), opener.end
    while True:
        waiting = [(sides[n][stops[n]], n) for n in (0, 1) if stops[n] < len(sides[n])]
        if not any(w.start < reach if w.in_multiword else w.end <= reach for w, _ in waiting):
            return range(firsts[0], stops[0]), range(firsts[1], stops[1])
        word, side = min(waiting, key=lambda entry: entry[0].start)
        stops[side] += 1
        if word.in_multiword:
            reach = max(reach, word.end)


def _by_spelling(gold: Words, found: Words, left: range, right: range) -> Iterator[tuple[int, int]]:
    """A longest common subsequence, whatever the case."""
    wanted = [gold[at].spelling.lower() for at in left]
    guesses = [found[at].spelling.lower() for at in right]
    # The most pairs that the words from each two places on can make.
    most = [[0] * (len(guesses) + 1) for _ in range(len(wanted) + 1)]
    for g in reversed(range(len(wanted))):
        row, below = most[g], most[g + 1]
        for f in reversed(range(len(guesses))):
            row[f] = below[f + 1] + 1 if wanted[g] == guesses[f] else max(below[f], row[f + 1])
    g = f = 0
    while most[g][f]:
        if wanted[g] == guesses[f]:
            yield left[g], right[f]
            g, f = g + 1, f + 1
        elif most[g + 1][f] == most[g][f]:
            g += 1
        else:
            f += 1
