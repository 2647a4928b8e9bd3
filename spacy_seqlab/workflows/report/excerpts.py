"""Mistakes marked up in their sentences, each with its place in the user's files."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from markupsafe import Markup, escape
from spacy import displacy
from spacy.tokens import Doc

from spacy_seqlab.evaluation.scores import Entity
from spacy_seqlab.formats.places import place_of
from spacy_seqlab.workflows.report.mistakes import Mistake

_CONTEXT_TOKENS = 8
# A span may be a whole page, and a token an inlined picture.
_MOST_TOKENS, _MOST_LETTERS = 80, 60
_MARK = '<mark class="entity"><bdi>{text}</bdi><bdi class="label">{label}</bdi></mark>'


class Excerpt(NamedTuple):
    """One mistake."""

    place: str
    gold: Markup
    predicted: Markup


class MistakeKind(NamedTuple):
    """The examples of it that are in view, and those that a reader can open."""

    title: str
    total: int
    shown: list[Excerpt]
    folded: list[Excerpt]


class Excerpts:
    """The text of a test corpus, from which the context of a mistake is cut."""

    def __init__(self, docs: Sequence[Doc], direction: str) -> None:
        self._docs, self._bounds = docs, list(accumulate(map(len, docs), initial=0))
        self._words = [_clipped(token.text) for doc in docs for token in doc]
        self._spaces = [token.whitespace_ for doc in docs for token in doc]
        self._starts = [token.i == 0 or bool(token.is_sent_start) for doc in docs for token in doc]
        self._starts.append(True)
        self._direction = "rtl" if direction == "rtl" else "ltr"

    def of(self, title: str, mistakes: Sequence[Mistake], shown: int, most: int) -> MistakeKind:
        """Both lists are spread evenly over the corpus, and keep its order."""
        ordered = sorted(mistakes, key=_first_token)
        examples = [self._excerpt(ordered[at]) for at in _spread(len(ordered), most)]
        in_view = _spread(len(examples), shown)
        folded = [example for at, example in enumerate(examples) if at not in in_view]
        return MistakeKind(title, len(mistakes), [examples[at] for at in in_view], folded)

    def _excerpt(self, mistake: Mistake) -> Excerpt:
        marked = mistake.gold + mistake.predicted
        start = self._reach(min(answer.start for answer in marked), -1)
        end = min(self._reach(max(answer.end for answer in marked), 1), start + _MOST_TOKENS)
        token = _first_token(mistake)
        doc = bisect_right(self._bounds, token) - 1
        place = place_of(self._docs[doc], token - self._bounds[doc])
        return Excerpt(place, *(self._render(start, end, side) for side in mistake))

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
            if reached <= first < (after := min(after, end)):
                last = offsets[after - 1] + len(self._words[after - 1])
                marks.append({"start": offsets[first], "end": last, "label": str(escape(label))})
                reached = after
        parsed = {"text": text, "ents": marks, "settings": {"direction": self._direction}}
        options = {"template": _MARK}
        return Markup(displacy.render(parsed, "ent", manual=True, jupyter=False, options=options))


def _first_token(mistake: Mistake) -> int:
    return (mistake.gold or mistake.predicted)[0].start


def _spread(total: int, most: int) -> list[int]:
    count = min(total, most)
    return [index * total // count for index in range(count)]


def _clipped(word: str) -> str:
    return word if len(word) <= _MOST_LETTERS else word[:_MOST_LETTERS] + "…"
