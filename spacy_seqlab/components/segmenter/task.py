"""The segmenter's task: which characters begin, continue and end a word."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import Any, NamedTuple, NoReturn

import numpy as np
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example, validate_examples
from spacy.vocab import Vocab

from spacy_seqlab.annotations.codec import Writer
from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.components.segmenter.context import ContextModel
from spacy_seqlab.components.segmenter.features import (
    DIGIT,
    LATIN,
    Lists,
    extractors,
    kind_of,
    match_tags,
    word_keys,
)
from spacy_seqlab.components.segmenter.text import characters_of, passages_of, pieces_of
from spacy_seqlab.components.task import Prepared, Task, Trained
from spacy_seqlab.components.training.messages import say
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.linear.crf import CRF
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Ints, Keys, bounds_of, code_points
from spacy_seqlab.numeric.hash_table import KeyIndex, number_keys
from spacy_seqlab.schemes import BIOES, Span
from spacy_seqlab.storage import State, check, checked_array, checked_strings

# A word's type says whether it goes on a multiword token. A corpus with none has the first alone.
_TYPES = "word", "part"
_LABELS = BIOES.labels(_TYPES)[1:]
_BEGINS = np.array([label[0] in (BIOES.first, BIOES.only) for label in _LABELS])
_WORD_LABELS = len(_LABELS) // len(_TYPES)
# What may be given of a character: nothing, that it begins a word, or that it does not.
_CHOICES = np.array([_BEGINS | ~_BEGINS, _BEGINS, ~_BEGINS])
_FREE, _CUT, _JOINED = range(len(_CHOICES))
# Beside the kinds of character that are never cut: addresses, and letters of any two scripts.
_ADDRESSES, _LETTERS = "addresses", "letters"
_NO_LETTERS = {DIGIT, "numeral", "punctuation", "symbol"}
_ADDRESS = re.compile(
    r"(?:https?://|www\.)[!#-&*-;=?-\[\]_a-z~]*[A-Za-z0-9/]"
    r"|(?<![\w.+-])\w[\w.+-]*@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)+",
    re.ASCII,
)
# In a script with spaces, a passage has fewer words than this on average.
_SPACED = 2

_FOLDS = 10
# A corpus that cuts fewer of its Latin words or numbers than this is taken to cut none.
_RARELY = 0.05


@dataclass
class CharacterPassage:
    """The text between two stretches of whitespace, and once it is labelled its pieces."""

    characters: Sequence[str]
    pieces: list[str] = field(default_factory=list)
    in_multiword: list[bool] = field(default_factory=list)  # as for a `Piece`

    def __len__(self) -> int:
        return len(self.characters)


class Vocabulary(NamedTuple):
    """What the segmenter knows of words and characters, beside its model."""

    known: KeyIndex  # the words of the corpus and of the lists
    kinds: list[str]  # of character, that training met
    unbroken: list[str]  # what is never cut
    in_context: ContextModel | None

    def given(
        self, passages: Sequence[Sequence[str]], tokens: Tokens, labels: list[str]
    ) -> Targets:
        """Where the model has nothing to go on, a run of one kind of character is a word."""
        bounds, (numbers, characters) = tokens.bounds, number_keys(tokens.words)
        names = list(map(kind_of, tokens.texts(characters)))
        distinct, kinds = np.unique(names, return_inverse=True)
        rules = [[self._rule(a, b) for b in distinct.tolist()] for a in distinct.tolist()]
        kinds = kinds[numbers]
        codes = np.array(rules, np.int32, ndmin=2)[np.roll(kinds, 1), kinds]
        if _ADDRESSES in self.unbroken:
            codes[_inside_addresses(passages, bounds)] = _JOINED
        codes[bounds[:-1]] = _FREE
        return Targets(labels, codes + len(labels), _CHOICES[:, : len(labels)])

    def _rule(self, before: str, kind: str) -> int:
        if before == kind and kind in self.unbroken:
            return _JOINED
        if before in self.kinds and kind in self.kinds:
            return _FREE
        if _LETTERS in self.unbroken and _NO_LETTERS.isdisjoint([before, kind]):
            return _JOINED
        return _JOINED if before == kind and kind not in ("symbol", "punctuation") else _CUT


class CharacterSequences(NamedTuple):
    """The characters of some passages."""

    inputs: Tokens
    given: Targets


class WordWriter(Writer):
    """Cuts each passage into pieces. No Doc has been made yet."""

    names = strings = ()

    def add_strings(self, docs: Sequence[Any], usual: Vocab) -> None:
        pass

    def given(self, sequences: CharacterSequences) -> Targets:
        return sequences.given

    def decode(self, lattice: Lattice) -> Ints:
        # Where no path is left, each character is a word: a tokenizer must not fail.
        return lattice.best_labels()

    def write(self, docs: Sequence[Any], sequences: CharacterSequences, labels: Ints) -> None:
        bounds, starts = sequences.inputs.bounds, _BEGINS[labels]
        starts[bounds[:-1]] = True
        edges = np.append(np.flatnonzero(starts), len(labels))
        passages = [passage.characters for passage in docs]
        text, offsets = _text_of(passages), edges
        if len(text) > len(labels):
            offsets = bounds_of(list(chain.from_iterable(passages)))[edges]
        pieces = [text[a:b] for a, b in pairwise(offsets.tolist())]
        in_multiword = (labels[starts] >= _WORD_LABELS).tolist()
        shares = pairwise(np.searchsorted(edges, bounds).tolist())
        for passage, (first, last) in zip(docs, shares, strict=True):
            passage.pieces, passage.in_multiword = pieces[first:last], in_multiword[first:last]

    def predictions(self, sequences: Any, lattice: Lattice, labels: Ints) -> NoReturn:
        raise SeqlabError("The segmenter gives no confidences.")


@dataclass
class SegmentationTask(Task):
    """The positions are characters. In place of Docs, it labels each `CharacterPassage`."""

    word_lists: Lists = field(default_factory=dict)

    kind = "words"

    @property
    def extractors(self) -> dict[str, Extractor]:
        return extractors({})

    def read(self, docs: Sequence[CharacterPassage], trained: Trained) -> CharacterSequences:
        passages = [passage.characters for passage in docs]
        tokens = _as_tokens(passages)
        tokens.tags = match_tags(tokens, trained.context.known)
        given = trained.context.given(passages, tokens, trained.model.classes_)
        return CharacterSequences(tokens, given)

    def writer(self, labels: Sequence[str]) -> WordWriter:
        return WordWriter()

    def score(self, examples: Iterable[Example]) -> dict[str, Any]:
        return Scorer.score_tokenization(examples)

    def read_examples(self, examples: Iterable[Example]) -> list[Doc]:
        examples = list(examples)
        validate_examples(examples, "Segmenter.initialize")
        return [example.reference for example in examples]

    @staticmethod
    def is_placeholder(corpus: list[Doc]) -> bool:
        return [[token.text for token in doc[:4]] for doc in corpus[:2]] == [["x", "y", "z"]]

    def prepare(self, corpus: Shards[list[Doc]], base: Trained | None, title: str) -> Prepared:
        by_doc = corpus.sum(pieces_of)
        require(by_doc, "there are no words to learn from. Check the path of the corpus.")
        counts = Counter(passage for pieces in by_doc for passage in passages_of(pieces))
        n_words = sum(map(len, by_doc))
        spaced = n_words < _SPACED * counts.total()
        # New passages are like the rare ones, so a common one counts by its logarithm.
        passages = [passage for passage, count in counts.items() for _ in range(count.bit_length())]
        spelled = [[characters_of(piece.text) for piece in passage] for passage in passages]
        words = list(chain.from_iterable(spelled))
        characters = [list(chain.from_iterable(passage)) for passage in spelled]
        tokens, bounds = Tokens.from_sentences(characters), bounds_of(words)
        require(
            len(words) < len(tokens),
            "every reference token is one character, so there are no words to learn. Give each "
            'Example its words, as in Example.from_dict(doc, {"words": [...]}).',
        )
        require(
            len(words) > len(passages) or any(piece.words for own in counts for piece in own),
            "no reference token touches another, so there are no cuts to learn. "
            "Give a corpus whose sentences are split into words.",
        )
        say(title, f"learning from {n_words:,} words")
        entries = Tokens.from_sentences(list(chain.from_iterable(self.word_lists.values())))
        listed, seen = word_keys(entries, entries.bounds), word_keys(tokens, bounds)
        tokens = replace(tokens, tags=_held_out_tags(tokens, seen, bounds, listed))
        types = [_TYPES[piece.in_multiword] for passage in passages for piece in passage]
        labels = _LABELS if _TYPES[1] in types else _LABELS[:_WORD_LABELS]
        spans = map(Span, bounds[:-1].tolist(), bounds[1:].tolist(), types)
        targets = Targets.from_lists([BIOES.spell(spans, len(tokens))], labels)
        kinds, begins = _kinds(characters), _BEGINS[targets.codes]
        unbroken = _unbroken(kinds, begins, tokens.bounds, 0.0 if spaced else _RARELY)
        in_address = begins[_inside_addresses(characters, tokens.bounds)]
        unbroken += [_ADDRESSES] * bool(in_address.sum() <= _RARELY * len(in_address)) + [
            _LETTERS
        ] * spaced
        known = KeyIndex(np.union1d(seen, listed))
        vocabulary = Vocabulary(known, sorted(set(kinds)), unbroken, ContextModel.learn(by_doc))
        features, legal = extractors(self.word_lists, spaced), BIOES.legal_transitions(labels)
        return Prepared(TrainingSet(tokens, targets, features, legal), vocabulary)

    def context_state(self, context: Vocabulary) -> State:
        in_context = context.in_context and context.in_context.state()
        return context._asdict() | {"known": context.known.keys, "in_context": in_context}

    def restore_context(self, state: State, model: Any) -> Vocabulary:
        labels = model.classes_
        check(labels in (_LABELS, _LABELS[:_WORD_LABELS]), "its labels are not a segmenter's")
        known = KeyIndex(checked_array(state, "known", np.uint64))
        kinds, unbroken = (checked_strings(state, key) for key in ("kinds", "unbroken"))
        in_context = state.get("in_context") and ContextModel.restore(state["in_context"])
        return Vocabulary(known, kinds, unbroken, in_context)


def default_model() -> CRF:
    return CRF(c1=0.03, c2=0.5, margin=2.0, max_iterations=80, delta=1e-3, all_possible_states=True)


def _text_of(passages: Sequence[Sequence[str]]) -> str:
    return "".join([own if isinstance(own, str) else "".join(own) for own in passages])


def _as_tokens(passages: Sequence[Sequence[str]]) -> Tokens:
    """As `Tokens.from_sentences`, which makes a string of every character."""
    text, bounds = _text_of(passages), bounds_of(passages)
    if len(text) > bounds[-1]:
        return Tokens.from_sentences(passages)
    numbers, points = number_keys(code_points([text])[0].astype(np.uint64))
    own = Tokens.from_sentences([list(map(chr, points.tolist()))])
    return Tokens(
        own.words[numbers], own.lower[numbers], own.tags[numbers], bounds, bounds, own.strings
    )


def _kinds(passages: Sequence[Sequence[str]]) -> list[str]:
    return list(map(kind_of, chain.from_iterable(passages)))


def _inside_addresses(passages: Sequence[Sequence[str]], bounds: Ints) -> Ints:
    """The characters of web and e-mail addresses, but for the first of each."""
    places: list[int] = []
    for start, characters in zip(bounds.tolist(), passages, strict=False):
        if "." in characters:
            # A letter for each character, so that the offsets agree.
            text = characters if isinstance(characters, str) else "".join(c[0] for c in characters)
            for match in _ADDRESS.finditer(text):
                places += range(start + match.start() + 1, start + match.end())
    return np.array(places, np.int64)


def _held_out_tags(tokens: Tokens, words: Keys, bounds: Ints, listed: Keys) -> Keys:
    """Each part of the corpus is matched against the words of the others.

    With its own words it would never meet a new one, and the model would trust matches blindly.
    """
    folds = np.arange(len(words)) * _FOLDS // len(words)
    owners = np.repeat(folds, np.diff(bounds))
    tags = np.zeros(len(tokens), np.uint64)
    for fold in np.unique(folds):
        known = KeyIndex(np.union1d(words[folds != fold], listed))
        tags[owners == fold] = match_tags(tokens, known)[owners == fold]
    return tags


def _unbroken(kinds: list[str], begins: Bools, bounds: Ints, share: float) -> list[str]:
    unbroken = []
    for kind in (DIGIT, LATIN):
        own = np.array([other == kind for other in kinds])
        in_run = own & np.roll(own, 1)
        in_run[bounds[:-1]] = False
        if begins[in_run].sum() <= share * in_run.sum():
            unbroken.append(kind)
    return unbroken
