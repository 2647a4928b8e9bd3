"""Sentences worth a look: those whose labels seem wrong, and those that a model is unsure of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.tokens import Doc
from tqdm import tqdm

from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.explanation.learned import label_name
from spacy_seqlab.models.hmm import HMM
from spacy_seqlab.models.morphology.model import SparseCRF
from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.numeric.hash_table import number_keys
from spacy_seqlab.workflows.cross_validation import CrossValidation

_DIGITS = 6


@dataclass
class Finding:
    """A sentence and one token of it. Places count the tokens of the whole corpus."""

    score: float  # higher is listed earlier
    start: int
    end: int
    token: int
    details: dict[str, Any]


def suspected_errors(validation: CrossValidation, folds: int) -> Iterator[Finding]:
    """Each sentence where a model that never saw it prefers another label, worst first."""
    text, gold = validation.text, validation.targets
    labels = list(map(label_name, gold.labels))
    given = np.where(gold.known, gold.codes, 0)
    suggested, (of_given, of_suggested) = given.copy(), np.zeros((2, len(given)))
    for training_set, tokens, held in tqdm(
        validation.folds(folds), validation.name, folds, disable=None
    ):
        model = validation.template.clone()
        model.learn(training_set)
        marginals = model.token_lattice(tokens).marginals()[:, : len(labels)]
        suggested[held], of_suggested[held] = marginals.argmax(axis=1), marginals.max(axis=1)
        of_given[held] = marginals[np.arange(len(tokens)), given[held]]
    scores = (of_suggested - of_given) * gold.known
    if isinstance(validation.template, HMM | SparseCRF):
        # These rule out tags that a word never had, which says little if the word is rare.
        words = number_keys(text.tokens.words)[0]
        counts = np.bincount(words)[words]
        scores *= counts / (counts + 1)
    for sentence, token, finding in _ranked(text, scores):
        if finding.score <= 0:
            return
        finding.details = {
            "reason": "doubtful",
            "component": validation.name,
            "sentence": sentence + 1,
            "label": labels[given[token]],
            "label_probability": round(of_given[token], _DIGITS),
            "suggestion": labels[suggested[token]],
            "suggestion_probability": round(of_suggested[token], _DIGITS),
        }
        yield finding


def unsure_sentences(validation: CrossValidation, docs: Sequence[Doc]) -> Iterator[Finding]:
    """Every sentence of `docs`, by the confidence of its least certain token, lowest first."""
    text, labels, model = (
        validation.read(docs),
        list(map(label_name, validation.targets.labels)),
        validation.template.clone(),
    )
    model.learn(validation.training_set())
    marginals = model.token_lattice(text.tokens).marginals()[:, : len(labels)]
    for sentence, token, finding in _ranked(text, 1 - marginals.max(axis=1)):
        finding.details = {
            "reason": "unlabelled",
            "component": validation.name,
            "sentence": sentence + 1,
            "suggestion": labels[marginals[token].argmax()],
            "suggestion_probability": round(1 - finding.score, _DIGITS),
        }
        yield finding


def sentence_words(text: TokenSequences) -> Iterator[tuple[int, ...]]:
    words = text.tokens.words.tolist()
    return (tuple(words[start:end]) for start, end in pairwise(text.tokens.bounds.tolist()))


def _ranked(text: TokenSequences, scores: Floats) -> Iterator[tuple[int, int, Finding]]:
    """Each sentence by its highest score: its number, that token's, and where both stand."""
    bounds = text.tokens.bounds
    highest = np.maximum.reduceat(scores, bounds[:-1])
    for sentence in np.argsort(-highest, kind="stable").tolist():
        start, end = bounds[sentence : sentence + 2]
        token = int(start + scores[start:end].argmax())
        first, last, place = text.token_rows[[start, end - 1, token]].tolist()
        yield sentence, token, Finding(float(scores[token]), first, last + 1, place, {})
