"""Where the tokens, words and sentences of some Docs stand, and how two cuttings compare.

Places count the characters other than whitespace through all the Docs. So two cuttings of one text
agree on them, however the text was shared among Docs.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from spacy.tokens import Doc

from spacy_seqlab.evaluation.alignment import PlacedWord, align_words
from spacy_seqlab.evaluation.scores import Entity
from spacy_seqlab.evaluation.tasks import EntityTask, TagTask
from spacy_seqlab.surface import fused_tokens, surface_tokens


class Answers(NamedTuple):
    """The gold and the predicted answers of a task. A right one is in both sets."""

    wanted: set[Entity]
    found: set[Entity]
    places: Sequence[int] | None = None  # of each word, where the answers count in words


class TextCutting:
    """The tokens, words and sentences of some Docs."""

    def __init__(self, docs: Iterable[Doc]) -> None:
        self.docs = list(docs)
        self.tokens: list[Entity] = []
        self.words: list[PlacedWord] = []
        # For each Doc, the extent of each of its tokens other than whitespace.
        self._extents: list[dict[int, tuple[int, int]]] = []
        self._sentence_starts: list[int] = []
        self._texts: list[str] = []
        for doc in self.docs:
            self._add(doc)

    @property
    def length(self) -> int:
        return self.tokens[-1].end if self.tokens else 0

    @property
    def characters(self) -> str:
        return "".join(self._texts)

    @property
    def sentences(self) -> list[Entity]:
        return [Entity(*ends, "") for ends in pairwise([*self._sentence_starts, self.length])]

    def labels(self, task: TagTask) -> Iterator[str]:
        """That of each word."""
        for doc, extents in zip(self.docs, self._extents, strict=True):
            fused = fused_tokens(doc)
            for at in extents:
                if at in fused:
                    yield from map(task.fused_label, fused[at])
                else:
                    yield task.label(doc[at])

    def spans(self, task: EntityTask) -> Iterator[Entity]:
        for doc, extents in zip(self.docs, self._extents, strict=True):
            for span in task.spans(doc):
                if inside := [extents[at] for at in range(span.start, span.end) if at in extents]:
                    yield Entity(inside[0][0], inside[-1][1], span.label_)

    def unlabelled(self, task: EntityTask) -> Iterator[tuple[int, int]]:
        for doc, extents in zip(self.docs, self._extents, strict=True):
            labels = task.labels([doc])
            yield from (extent for at, extent in extents.items() if not labels[at])

    def _add(self, doc: Doc) -> None:
        extents: dict[int, tuple[int, int]] = {}
        after = 0
        for token in surface_tokens(doc):
            text, words = _squeezed(token.text), list(map(_squeezed, token.words))
            start, end = self.length, self.length + len(text)
            # A sentence may begin with whitespace.
            if not after or any(doc[at].is_sent_start for at in range(after, token.tokens[0] + 1)):
                self._sentence_starts.append(start)
            after = token.tokens.stop
            self._texts.append(text)
            self.tokens.append(Entity(start, end, ""))
            self.words += [PlacedWord(start, end, word, len(words) > 1) for word in words]
            if len(words) == len(token.tokens) and "".join(words) == text:
                edges = accumulate(map(len, words), initial=start)
                extents.update(zip(token.tokens, pairwise(edges), strict=True))
            else:
                extents.update(dict.fromkeys(token.tokens, (start, end)))
        self._extents.append(extents)


class CuttingPair:
    """A corpus's cutting of a text and a pipeline's, with their words aligned."""

    def __init__(self, gold: TextCutting, found: TextCutting) -> None:
        self.gold, self.found = gold, found
        self._partners = {f: g for g, f in align_words(gold.words, found.words)}

    def tokens(self) -> Answers:
        return Answers(set(self.gold.tokens), set(self.found.tokens))

    def sentences(self) -> Answers:
        return Answers(set(self.gold.sentences), set(self.found.sentences))

    def words(self) -> Answers:
        numbers = range(len(self.gold.words)), map(self._number, range(len(self.found.words)))
        wanted, found = ({Entity(at, at + 1, "") for at in side} for side in numbers)
        return Answers(wanted, found, self._places())

    def labels(self, task: TagTask) -> Answers:
        """A guess at a word with no gold label is neither right nor wrong."""
        gold = list(self.gold.labels(task))
        missing = (word for word, label in zip(self.gold.words, gold, strict=True) if not label)
        unknown = self._mask((word.start, word.end) for word in missing)
        found = set()
        for at, label in enumerate(self.found.labels(task)):
            word, number = self.found.words[at], self._number(at)
            own = gold[number] if number < len(gold) else ""
            if own if number < len(gold) else 1 not in unknown[word.start : word.end]:
                found.add(Entity(number, number + 1, task.judged(label, own)))
        wanted = {Entity(at, at + 1, label) for at, label in enumerate(gold) if label}
        return Answers(wanted, found, self._places())

    def spans(self, task: EntityTask) -> Answers:
        """Nor is a guess that touches a token with no gold label."""
        wanted, unknown = set(self.gold.spans(task)), self._mask(self.gold.unlabelled(task))
        found = {span for span in self.found.spans(task) if 1 not in unknown[span.start : span.end]}
        return Answers(wanted, found)

    def _number(self, at: int) -> int:
        """A predicted word has its gold partner's number, or else one after all of those."""
        return self._partners.get(at, len(self.gold.words) + at)

    def _places(self) -> list[int]:
        return [word.start for word in self.gold.words + self.found.words]

    def _mask(self, extents: Iterable[tuple[int, int]]) -> bytearray:
        mask = bytearray(self.gold.length)
        for start, end in extents:
            mask[start:end] = b"\1" * (end - start)
        return mask


def _squeezed(text: str) -> str:
    return "".join(text.split())
