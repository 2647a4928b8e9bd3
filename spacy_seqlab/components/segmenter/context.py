"""What only its neighbours can tell of a piece: that it is fused, or goes on after a space."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from spacy.tokens import Doc

from spacy_seqlab.annotations.batch import ENT_IOB, Batch
from spacy_seqlab.annotations.sentences import split_sentences
from spacy_seqlab.components.segmenter.expansions import Expansions
from spacy_seqlab.components.segmenter.text import Piece
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.extractors.affixes import Affixes
from spacy_seqlab.features.extractors.runs import Runs
from spacy_seqlab.features.extractors.shape import Shape
from spacy_seqlab.features.extractors.word import Word
from spacy_seqlab.features.tokens import NO_SPACE, SPACE, Tokens
from spacy_seqlab.models.linear.crf import CRF
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.numeric.hash_table import KeyIndex
from spacy_seqlab.storage import State, check, checked_array
from spacy_seqlab.surface import set_words

_LABELS = ["word", "fused", "after_space"]
_WORD, _FUSED, _AFTER_SPACE = range(len(_LABELS))
# A model for fewer pieces than this share would cost more time than it is worth.
_RARE = 1 / 5000


@dataclass
class ContextModel:
    """Labels the pieces of a text, and spells out those that are fused."""

    expansions: Expansions
    always_fused: KeyIndex  # in the corpus
    model: CRF | None

    @classmethod
    def learn(cls, by_doc: Sequence[Sequence[Piece]]) -> "ContextModel | None":
        """None for a corpus in which every piece is a word."""
        pieces = list(chain.from_iterable(by_doc))
        codes = np.array([_FUSED if p.words else _AFTER_SPACE * p.after_space for p in pieces])
        if not codes.any():
            return None
        tokens = Tokens.from_sentences([[piece.text for piece in own] for own in by_doc])
        tokens.gaps = np.array([NO_SPACE if p.touches else SPACE for p in pieces], np.uint64)
        model = None
        if np.count_nonzero(codes) >= _RARE * len(codes):
            model = CRF(c1=0.02, c2=0.1, margin=2.0, max_iterations=60, all_possible_states=True)
            model.learn(TrainingSet(tokens, Targets.from_numbers(_LABELS, codes), _extractors()))
        always = np.setdiff1d(tokens.words[codes == _FUSED], tokens.words[codes != _FUSED])
        expansions = Expansions.learn((piece.text, piece.words) for piece in pieces if piece.words)
        return cls(expansions, KeyIndex(always), model)

    def labels(self, tokens: Tokens) -> Ints:
        """Each piece's, which is 0 for a word as it stands."""
        codes = np.zeros(len(tokens), np.int32)
        if self.model:
            codes = self.model.token_lattice(tokens).best_labels()
        codes[self.always_fused.find(tokens.words) >= 0] = _FUSED
        return codes

    def changes(self, batch: Batch) -> bool:
        """Whether any of its pieces may be fused or joined."""
        return bool(self.labels(split_sentences(batch).tokens).any())

    def applied_to(self, docs: list[Doc]) -> list[Doc]:
        """Their tokens are pieces. A Doc with a word to join is replaced."""
        text = split_sentences(Batch.of(docs, ENT_IOB))
        codes, bounds = self.labels(text.tokens), text.batch.bounds
        joins: dict[int, set[int]] = {}
        places = np.flatnonzero(codes)
        rows = text.token_rows[places]
        owners = np.searchsorted(bounds, rows, side="right") - 1
        found = np.stack([codes[places], owners, rows - bounds[owners]], axis=1)
        for code, owner, index in found.tolist():
            doc = docs[owner]
            token = doc[index]
            if code == _FUSED and (words := self.expansions.words(token.text)):
                set_words(doc, token.idx, token.idx + len(token), [{"text": w} for w in words])
            elif code == _AFTER_SPACE and index and doc[index - 1].whitespace_:
                joins.setdefault(owner, set()).add(index)
        return [_joined(doc, joins[n]) if n in joins else doc for n, doc in enumerate(docs)]

    def state(self) -> State:
        return {
            "expansions": self.expansions.known,
            "always_fused": self.always_fused.keys,
            "model": self.model and self.model.to_state(),
        }

    @classmethod
    def restore(cls, state: State) -> "ContextModel":
        known = state["expansions"]
        texts = [*known, *chain.from_iterable(known.values())]
        check(all(text and isinstance(text, str) for text in texts), "a fused word is not text")
        model = state["model"] and CRF.from_state(state["model"], _extractors())
        check(not model or model.classes_ == _LABELS, "its labels are not a segmenter's")
        always = KeyIndex(checked_array(state, "always_fused", np.uint64))
        return cls(Expansions(known), always, model)


def _extractors() -> dict[str, Extractor]:
    return {
        "lower": Word(window=[-2, -1, 0, 1, 2], lower=True),
        "shape": Shape(window=[-1, 0, 1], short=True),
        "affixes": Affixes(window=[0], prefixes=[1, 2, 3], suffixes=[1, 2, 3, 4, 5]),
        "near_suffixes": Affixes(window=[-1, 1], prefixes=[], suffixes=[1, 2, 3]),
        "ending": Affixes(window=[], prefixes=[], suffixes=[2]),
        "pairs": Runs(window=[-2, -1, 0], parts=["lower", "lower"], min_count=1),
        "ending_then_word": Runs(window=[-1], parts=["ending", "lower"]),
        "word_then_ending": Runs(window=[0], parts=["lower", "ending"]),
        "two_shapes": Runs(window=[-1], parts=["shape", "shape"]),
        "spacing": Runs(window=[0, 1], parts=["spacing"]),
    }


def _joined(doc: Doc, later_parts: set[int]) -> Doc:
    words: list[str] = []
    spaces: list[bool] = []
    for token in doc:
        if token.i in later_parts:
            spaces.pop()
        words.append(f"{words.pop()} {token.text}" if token.i in later_parts else token.text)
        spaces.append(bool(token.whitespace_))
    return Doc(doc.vocab, words, spaces, user_data=doc.user_data)
