"""All that a segmenter has learned: which characters begin, continue and end a word."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from spacy_seqlab.components.segmenter.features import DIGIT, LATIN, extractors, kind_of
from spacy_seqlab.components.segmenter.text import characters_of
from spacy_seqlab.components.segmenter.words import Lists, match_tags, word_keys
from spacy_seqlab.errors import require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.linear.crf import CRF
from spacy_seqlab.models.sequence_model import SequenceModel, TrainingSet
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


@dataclass(frozen=True)
class WordModel:
    model: SequenceModel
    known: KeyIndex  # the words of the corpus and of the lists
    kinds: list[str]  # of character, that training met
    unbroken: list[str]  # kinds whose runs are never cut

    @classmethod
    def fit(
        cls, passages: Passages, lists: Lists, template: SequenceModel | None, title: str
    ) -> "WordModel":
        """Each passage is a list of words."""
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
        print(f"{title}: learning from {len(words):,} words", file=sys.stderr)

        entries = Tokens.from_sentences(list(chain.from_iterable(lists.values())))
        listed, seen = word_keys(entries, entries.bounds), word_keys(tokens, bounds)
        tokens = replace(tokens, tags=_held_out_tags(tokens, seen, bounds, listed))
        spans = (Span(start, end, _TYPE) for start, end in pairwise(bounds.tolist()))
        targets = Targets.from_lists([BIOES.spell(spans, len(tokens))], _LABELS)
        like = template or default_model()
        model = type(like)(**like.get_params())
        legal = BIOES.legal_transitions(_LABELS)
        model.learn(TrainingSet(tokens, targets, extractors(lists), legal, name=title))

        kinds = _kinds(characters)
        unbroken = _unbroken(kinds, _BEGINS[targets.codes], tokens.bounds)
        return cls(model, KeyIndex(np.union1d(seen, listed)), sorted(set(kinds)), unbroken)

    def segment(self, passages: Passages) -> list[list[str]]:
        """From the characters of each passage to its words."""
        if not passages:
            return []
        tokens = Tokens.from_sentences(passages)
        tokens.tags = match_tags(tokens, self.known)
        given = self._given(_kinds(passages), tokens.bounds)
        begins = iter(_BEGINS[self.model.token_lattice(tokens, given).best_labels()].tolist())
        segmented = []
        for passage in passages:
            starts = [place for place in range(len(passage)) if next(begins) or not place]
            edges = pairwise([*starts, len(passage)])
            segmented.append(["".join(passage[start:end]) for start, end in edges])
        return segmented

    def _given(self, kinds: list[str], bounds: Ints) -> Targets:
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

    def state(self) -> State:
        return {
            "model": self.model.to_state(),
            "known": self.known.keys,
            "kinds": self.kinds,
            "unbroken": self.unbroken,
        }

    @classmethod
    def restore(cls, state: State, template: SequenceModel | None) -> "WordModel":
        model = (template or default_model()).from_state(state["model"], extractors({}))
        check(model.classes_ == _LABELS, "its labels are not a segmenter's")
        known = KeyIndex(checked_array(state, "known", np.uint64))
        return cls(model, known, *(checked_strings(state, key) for key in ("kinds", "unbroken")))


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
