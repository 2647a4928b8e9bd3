"""Wrong answers: sorted into kinds, and counted by label."""

from collections import Counter, defaultdict
from typing import NamedTuple

from spacy_seqlab.evaluation.morphology import features_of
from spacy_seqlab.evaluation.scores import Entity

_MATRIX_LABELS = 20


class Mistake(NamedTuple):
    """A gold answer and the guesses in its place, or a guess alone."""

    gold: list[Entity]
    predicted: list[Entity]


class Confusions(NamedTuple):
    """By gold and predicted label. None stands for no answer with the same boundaries."""

    labels: list[str | None]
    counts: Counter[tuple[str | None, str | None]]
    left_out: int


def sort_mistakes(gold: set[Entity], predicted: set[Entity]) -> dict[str, list[Mistake]]:
    """Each gold answer that was not found counts once, as does each guess that overlaps none."""
    kinds: dict[str, list[Mistake]] = {
        kind: [] for kind in ["Wrong type", "Wrong boundary", "Missed", "Spurious"]
    }
    spurious = predicted - gold
    guesses_at = defaultdict(list)
    for guess in spurious:
        for token in range(guess.start, guess.end):
            guesses_at[token].append(guess)
    for wanted in sorted(gold - predicted):
        near = sorted({guess for at in range(wanted.start, wanted.end) for guess in guesses_at[at]})
        spurious.difference_update(near)
        retyped = [guess for guess in near if guess[:2] == wanted[:2]]
        kind = "Wrong type" if retyped else "Wrong boundary" if near else "Missed"
        kinds[kind].append(Mistake([wanted], retyped or near))
    kinds["Spurious"] = [Mistake([], [guess]) for guess in sorted(spurious)]
    return kinds


def commonest_confusions(kinds: dict[str, list[Mistake]], top: int) -> dict[str, list[Mistake]]:
    """Tags have no boundaries to get wrong, so their mistakes are sorted by the two labels."""
    pairs = defaultdict(list)
    for mistake in kinds["Wrong type"] + kinds["Missed"]:
        guess = mistake.predicted[0].type if mistake.predicted else "no tag"
        pairs[f"{mistake.gold[0].type} taken for {guess}"].append(mistake)
    return _commonest(pairs, top)


def feature_confusions(kinds: dict[str, list[Mistake]], top: int) -> dict[str, list[Mistake]]:
    """By the one feature that is wrong, since whole sets of features are too many to compare."""
    pairs = defaultdict(list)
    for mistake in kinds["Wrong type"]:
        gold, guess = (features_of(side[0].type) for side in mistake)
        for name in gold | guess:
            if gold.get(name) != guess.get(name):
                wanted, found = (side.get(name, f"no {name}") for side in (gold, guess))
                pairs[f"{wanted} taken for {found}"].append(mistake)
    return _commonest(pairs, top)


def _commonest(kinds: dict[str, list[Mistake]], top: int) -> dict[str, list[Mistake]]:
    return dict(sorted(kinds.items(), key=lambda pair: -len(pair[1]))[:top])


def count_confusions(gold: set[Entity], predicted: set[Entity]) -> Confusions:
    counts: Counter[tuple[str | None, str | None]] = Counter()
    counts.update((answer.type, answer.type) for answer in gold & predicted)
    guesses = defaultdict(list)
    for guess in sorted(predicted - gold):
        guesses[guess[:2]].append(guess.type)
    for wanted in sorted(gold - predicted):
        here = guesses[wanted[:2]]
        counts[wanted.type, here.pop() if here else None] += 1
    counts.update((None, type_) for types in guesses.values() for type_ in types)

    errors: Counter[str | None] = Counter()
    for (wanted_type, guessed_type), count in counts.items():
        if wanted_type != guessed_type:
            errors.update({wanted_type: count, guessed_type: count})
    types = sorted({answer.type for answer in gold | predicted})
    shown = sorted(sorted(types, key=lambda type_: -errors[type_])[:_MATRIX_LABELS])
    return Confusions([*shown, None] if errors[None] else [*shown], counts, len(types) - len(shown))
