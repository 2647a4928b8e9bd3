"""Features of an utterance: its words, its speaker, and what is said around it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

Words = Sequence[str]

_OPENING = 4  # words
_LONGEST_STOCK_PHRASE = 2  # words
_LONGEST_FUNCTION_WORD = 3  # letters
_MOST_ECHOES = 3
# A neighbour says less than the utterance itself, and a smaller value is penalised more.
_NEIGHBOUR_VALUE = 0.5


def utterance_features(
    utterances: Sequence[Words], speakers: Sequence[str | None]
) -> list[dict[str, float]]:
    """The features of each utterance of one dialogue. A speaker of None is unknown."""
    utterances = [words or [""] for words in utterances]
    rows = []
    for place, words in enumerate(utterances):
        turns = {step: _turn(speakers, place, step) for step in (-2, -1, 1, 2)}
        names = [*_wording(words), *_turn_taking(words, turns[-1], turns[1])]
        if speaker := speakers[place]:
            names += [f"speaker={speaker}|{name}" for name in _habits(words, turns[-1], turns[1])]
        row = dict.fromkeys(names, 1.0)
        for step, turn in turns.items():
            if turn == "none":
                continue
            other = utterances[place + step]
            if abs(step) == 2:
                row[f"{step:+}|{turns[step // 2]}|{turn}|first={other[0]}"] = _NEIGHBOUR_VALUE
            else:
                for name in _neighbour(words, other, step):
                    row[f"{step:+}|{turn}|{name}"] = _NEIGHBOUR_VALUE
        rows.append(row)
    return rows


def _turn(speakers: Sequence[str | None], place: int, step: int) -> str:
    """Who speaks `step` utterances away."""
    if not 0 <= place + step < len(speakers):
        return "none"
    own, other = speakers[place], speakers[place + step]
    if not (own and other):
        return "unknown"
    return "same" if own == other else "other"


def _wording(words: Words) -> Iterator[str]:
    yield from ("bias", _length(words), _gist(words), f"first={words[0]}", f"last={words[-1]}")
    yield f"first2={' '.join(words[:2])}"
    yield f"first3={' '.join(words[:3])}"
    yield f"last2={' '.join(words[-2:])}"
    yield from (f"word={word}" for word in words)
    yield from (f"opening={word}" for word in words[:_OPENING])
    yield from (f"pair={first} {second}" for first, second in pairwise(words))


def _turn_taking(words: Words, before: str, after: str) -> Iterator[str]:
    yield from (f"before={before}", f"after={after}")
    for turn in (f"before={before}", f"after={after}", f"between={before} {after}"):
        yield f"{turn}|{_gist(words)}"


def _habits(words: Words, before: str, after: str) -> Iterator[str]:
    """What may mean something else from another speaker."""
    yield from ("bias", _length(words), _gist(words), f"first={words[0]}")
    yield f"between={before} {after}"
    yield from (f"word={word}" for word in words)


def _neighbour(words: Words, other: Words, step: int) -> Iterator[str]:
    yield from (f"first={other[0]}", f"first2={' '.join(other[:2])}", f"last={other[-1]}")
    yield f"size={len(other).bit_length()}"
    echoes = {word for word in words if len(word) > _LONGEST_FUNCTION_WORD}.intersection(other)
    yield f"echoes={min(len(echoes), _MOST_ECHOES)}"
    if step < 0:
        yield from (f"word={word}" for word in other)


def _length(words: Words) -> str:
    """Exact up to 4, then in bands that double."""
    return f"length={min(len(words), 2 + len(words).bit_length())}"


def _gist(words: Words) -> str:
    """A short utterance whole, and only the length of a longer one."""
    is_short = len(words) <= _LONGEST_STOCK_PHRASE
    return f"gist={' '.join(words) if is_short else _length(words)}"
