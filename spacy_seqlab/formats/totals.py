"""How much a corpus holds, counted a document at a time."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from spacy_seqlab.formats.sentence import Sentence

# The kinds of word are only compared with the kinds of tag, so they need not grow with the corpus.
_ENOUGH_WORDS = 100_000


class Totals:
    def __init__(self) -> None:
        self.documents = self.sentences = self.tokens = self.untagged = self.unlabelled = 0
        self.words: set[str] = set()
        self.tags: Counter[str] = Counter()
        self.types: Counter[str] = Counter()
        self.groups: dict[str, Counter[str]] = defaultdict(Counter)

    def add(self, document: Sequence[Sentence]) -> None:
        self.documents += 1
        self.sentences += len(document)
        for sentence in document:
            self.tokens += len(sentence.words)
            self.unlabelled += len(sentence.unlabelled)
            if len(self.words) < _ENOUGH_WORDS:
                self.words.update(sentence.words)
            self.tags.update(sentence.tags or [])
            self.types.update(span.type for span in sentence.entities or [])
            roles = (("roles", spans) for spans in sentence.roles.values())
            for key, spans in [*sentence.groups.items(), *roles]:
                self.groups[key].update(span.type for span in spans)
        self.untagged += self.tags.pop("", 0)
