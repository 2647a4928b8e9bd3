"""Wrong answers: sorted into kinds, counted by label, and marked up in their sentences."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup, escape
from spacy import displacy
from spacy.tokens import Doc

from spacy_seqlab.evaluation.morphology import features_of
from spacy_seqlab.evaluation.scores import Entity

_MATRIX_LABELS = 20
_CONTEXT_TOKENS = 8
_MARK = '<mark class="entity"><bdi>{text}</bdi><bdi class="label">{label}</bdi></mark>'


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


class Excerpts:
    """The text of a test corpus, from which the context of a mistake is cut."""

    def __init__(self, docs: Sequence[Doc], direction: str) -> None:
        self._words = [token.text for doc in docs for token in doc]
        self._spaces = [token.whitespace_ for doc in docs for token in doc]
        self._starts = [token.i == 0 or bool(token.is_sent_start) for doc in docs for token in doc]
        self._starts.append(True)
        self._direction = "rtl" if direction == "rtl" else "ltr"

    def of(self, mistakes: Sequence[Mistake], most: int) -> list[tuple[Markup, Markup]]:
        """Gold beside predicted, for mistakes spread evenly over the corpus."""
        n = min(most, len(mistakes))
        return [self._pair(mistakes[index * len(mistakes) // n]) for index in range(n)]

    def _pair(self, mistake: Mistake) -> tuple[Markup, Markup]:
        marked = mistake.gold + mistake.predicted
        start = self._reach(min(answer.start for answer in marked), -1)
        end = self._reach(max(answer.end for answer in marked), 1)
        return self._render(start, end, mistake.gold), self._render(start, end, mistake.predicted)

    def _reach(self, edge: int, step: int) -> int:
        limit = edge + step * _CONTEXT_TOKENS
        while edge != limit and not self._starts[edge]:
            edge += step
        return edge

    def _render(self, start: int, end: int, answers: Sequence[Entity]) -> Markup:
        text, offsets = "" if self._starts[start] else "… ", {}
        for at in range(start, end):
            offsets[at] = len(text)
            text += self._words[at] + self._spaces[at]
        text += "" if self._starts[end] else "…"
        marks, reached = [], start
        for first, after, label in answers:
            # displaCy repeats the text of spans that overlap, and escapes the text but no label.
            if reached <= first < after:
                last = offsets[after - 1] + len(self._words[after - 1])
                marks.append({"start": offsets[first], "end": last, "label": str(escape(label))})
                reached = after
        parsed = {"text": text, "ents": marks, "settings": {"direction": self._direction}}
        options = {"template": _MARK}
        return Markup(displacy.render(parsed, "ent", manual=True, jupyter=False, options=options))
