"""Mistakes in their sentences, marked up by displaCy."""

from collections.abc import Sequence

from markupsafe import Markup, escape
from spacy import displacy
from spacy.tokens import Doc

from spacy_seqlab.evaluation.scores import Entity
from spacy_seqlab.workflows.report.mistakes import Mistake

_CONTEXT_TOKENS = 8
_MARK = '<mark class="entity"><bdi>{text}</bdi><bdi class="label">{label}</bdi></mark>'


class Excerpts:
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
