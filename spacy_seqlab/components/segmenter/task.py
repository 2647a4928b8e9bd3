"""The segmenter's task: which characters begin, continue and end a word."""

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
from spacy_seqlab.components.segmenter.features import (
    DIGIT,
    LATIN,
    Lists,
    extractors,
    kind_of,
    match_tags,
    word_keys,
)
from spacy_seqlab.components.segmenter.text import characters_of, segmented_passages
from spacy_seqlab.components.task import Prepared, Task, Trained
from spacy_seqlab.components.training.messages import say
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.linear.crf import CRF
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Ints, Keys, bounds_of
from spacy_seqlab.numeric.hash_table import KeyIndex
from spacy_seqlab.schemes import BIOES, Span
from spacy_seqlab.storage import State, check, checked_array, checked_strings

Passages = Sequence[Sequence[str]]

_TYPE = "word"
_LABELS = BIOES.labels([_TYPE])[1:]
_BEGINS = np.array([label[0] in (BIOES.first, BIOES.only) for label in _LABELS])
# What may be given of a character: nothing, that it begins a word, or that it does not.
_CHOICES = np.array([_BEGINS | ~_BEGINS, _BEGINS, ~_BEGINS])
_FREE, _CUT, _JOINED = range(len(_LABELS), len(_LABELS) + len(_CHOICES))

_FOLDS = 10
# A corpus that cuts fewer of its Latin words or numbers than this is taken to cut none.
_RARELY = 0.05


class Vocabulary(NamedTuple):
    """What the segmenter knows of words and characters, beside its model."""

    known: KeyIndex  # the words of the corpus and of the lists
    kinds: list[str]  # of character, that training met
    unbroken: list[str]  # kinds whose runs are never cut

    def given(self, kinds: list[str], bounds: Ints) -> Targets:
        """Where the model has nothing to go on, a run of one kind of character is a word."""
        rules = {pair: self._rule(*pair) for pair in set(pairwise(kinds))}
        codes = np.array([_FREE, *map(rules.__getitem__, pairwise(kinds))], np.int32)
        codes[bounds[:-1]] = _FREE
        return Targets(_LABELS, codes, _CHOICES)

    def _rule(self, before: str, kind: str) -> int:
        if before == kind and kind in self.unbroken:
            return _JOINED
        if before in self.kinds and kind in self.kinds:
            return _FREE
        return _JOINED if before == kind and kind not in ("symbol", "punctuation") else _CUT


class CharacterSequences(NamedTuple):
    """The characters of some passages."""

    inputs: Tokens
    given: Targets


class WordWriter(Writer):
    """Joins the characters of each passage into words, in place. No Doc has been made yet."""

    names = strings = ()

    def add_strings(self, docs: Sequence[Any], usual: Vocab) -> None:
        pass

    def given(self, sequences: CharacterSequences) -> Targets:
        return sequences.given

    def decode(self, lattice: Lattice) -> Ints:
        # Where no path is left, each character is a word: a tokenizer must not fail.
        return lattice.best_labels()

    def write(self, docs: Sequence[Any], sequences: CharacterSequences, labels: Ints) -> None:
        begins = iter(_BEGINS[labels].tolist())
        for passage in docs:
            starts = [place for place in range(len(passage)) if next(begins) or not place]
            passage[:] = ["".join(passage[a:b]) for a, b in pairwise([*starts, len(passage)])]

    def predictions(self, sequences: Any, lattice: Lattice, labels: Ints) -> NoReturn:
        raise SeqlabError("The segmenter gives no confidences.")


@dataclass
class SegmentationTask(Task):
    """The positions are characters. In place of Docs, it labels passages: lists of characters."""

    word_lists: Lists = field(default_factory=dict)

    kind = "words"

    @property
    def extractors(self) -> dict[str, Extractor]:
        return extractors({})

    def read(self, docs: Passages, trained: Trained) -> CharacterSequences:
        tokens = Tokens.from_sentences(docs)
        tokens.tags = match_tags(tokens, trained.context.known)
        return CharacterSequences(tokens, trained.context.given(_kinds(docs), tokens.bounds))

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
        passages = corpus.sum(segmented_passages)
        require(passages, "there are no words to learn from. Check the path of the corpus.")
        spelled = [list(map(characters_of, passage)) for passage in passages]
        words = list(chain.from_iterable(spelled))
        characters = [list(chain.from_iterable(passage)) for passage in spelled]
        tokens, bounds = Tokens.from_sentences(characters), bounds_of(words)
        require(
            len(words) < len(tokens),
            "every reference token is one character, so there are no words to learn. Give each "
            'Example its words, as in Example.from_dict(doc, {"words": [...]}).',
        )
        require(
            len(words) > len(passages),
            "no reference token touches another, so there are no cuts to learn. "
            "Give a corpus whose sentences are split into words.",
        )
        say(title, f"learning from {len(words):,} words")
        entries = Tokens.from_sentences(list(chain.from_iterable(self.word_lists.values())))
        listed, seen = word_keys(entries, entries.bounds), word_keys(tokens, bounds)
        tokens = replace(tokens, tags=_held_out_tags(tokens, seen, bounds, listed))
        spans = (Span(start, end, _TYPE) for start, end in pairwise(bounds.tolist()))
        targets = Targets.from_lists([BIOES.spell(spans, len(tokens))], _LABELS)
        kinds, legal = _kinds(characters), BIOES.legal_transitions(_LABELS)
        unbroken = _unbroken(kinds, _BEGINS[targets.codes], tokens.bounds)
        vocabulary = Vocabulary(KeyIndex(np.union1d(seen, listed)), sorted(set(kinds)), unbroken)
        return Prepared(
            TrainingSet(tokens, targets, extractors(self.word_lists), legal), vocabulary
        )

    def context_state(self, context: Vocabulary) -> State:
        return context._asdict() | {"known": context.known.keys}

    def restore_context(self, state: State, model: Any) -> Vocabulary:
        check(model.classes_ == _LABELS, "its labels are not a segmenter's")
        known = KeyIndex(checked_array(state, "known", np.uint64))
        return Vocabulary(known, *(checked_strings(state, key) for key in ("kinds", "unbroken")))


def default_model() -> CRF:
    return CRF(c2=0.5, margin=2.0, max_iterations=100, delta=1e-3, all_possible_states=True)


def _kinds(passages: Passages) -> list[str]:
    return list(map(kind_of, chain.from_iterable(passages)))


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


def _unbroken(kinds: list[str], begins: Bools, bounds: Ints) -> list[str]:
    unbroken = []
    for kind in (DIGIT, LATIN):
        own = np.array([other == kind for other in kinds])
        in_run = own & np.roll(own, 1)
        in_run[bounds[:-1]] = False
        if begins[in_run].sum() <= _RARELY * in_run.sum():
            unbroken.append(kind)
    return unbroken
