"""Scores of what is not one label a token: word boundaries, sentences' labels and roles."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.components.segmenter.tokenizer import Segmenter
from spacy_seqlab.evaluation.alignment import PlacedWord, align_words
from spacy_seqlab.evaluation.cutting import CuttingPair, TextCutting
from spacy_seqlab.evaluation.passages import sentence_texts
from spacy_seqlab.evaluation.scores import Entity, EntityScores, matches_of, score_entities
from spacy_seqlab.formats.words import natural_spaces
from spacy_seqlab.surface import surface_tokens

SENTENCE_TAGGER, ROLE_LABELLER = "sentence_tagger", "role_labeller"
ROLES = re.compile(r"roles_([0-9]+)")


def score_structures(
    nlp: Language, test: Sequence[Doc], predicted: Sequence[Doc], train: Sequence[Doc]
) -> dict[str, dict[str, Any]]:
    """By task and then by system, for each task that both `nlp` and `test` have."""
    scores: dict[str, dict[str, Any]] = {}
    if isinstance(nlp.tokenizer, Segmenter):
        scores["words"] = _score_words(nlp.tokenizer, test)
    for name in nlp.pipe_names:
        factory = nlp.get_pipe_meta(name).factory
        if factory == SENTENCE_TAGGER:
            component = nlp.get_pipe(name)
            key = nlp.get_pipe_config(name)["spans_key"]
            if any(doc.spans.get(key) for doc in test):
                scores[f"sentences.{key}"] = _score_labels(component, key, test, predicted, train)
        elif factory == ROLE_LABELLER and any(map(_roles, test)):
            key = nlp.get_pipe_config(name)["predicates_key"]
            scores["roles"] = {"pipeline": _score_roles(key, test, predicted)}
    return scores


def _score_words(segmenter: Segmenter, test: Sequence[Doc]) -> dict[str, Any]:
    """A sentence at a time. The baseline makes a word of each character."""
    gold = TextCutting(test)
    found = TextCutting(segmenter.pipe(chain.from_iterable(map(_unsegmented, test))))
    words = CuttingPair(gold, found).words()
    characters = [PlacedWord(at, at + 1, text, False) for at, text in enumerate(gold.characters)]
    paired = sum(1 for _ in align_words(gold.words, characters))
    return {
        "pipeline": {"all": score_entities(words.wanted, words.found)["all"], "types": {}},
        "baseline": {"all": matches_of(len(gold.words), len(characters), paired), "types": {}},
    }


def _unsegmented(doc: Doc) -> Iterator[str]:
    if not doc.has_unknown_spaces:
        yield from (text for _, text in sentence_texts(doc))
        return
    # The spaces that stand in for the unknown ones would give the answer away.
    sentences: list[list[str]] = []
    for token in surface_tokens(doc):
        if not sentences or doc[token.tokens.start].is_sent_start:
            sentences.append([])
        sentences[-1].append(token.text)
    for words in sentences:
        pairs = zip(words, natural_spaces(words), strict=True)
        yield "".join(word + " " * space for word, space in pairs)


def _score_labels(
    component: Any, key: str, test: Sequence[Doc], predicted: Sequence[Doc], train: Sequence[Doc]
) -> dict[str, Any]:
    """The baseline gives every sentence the commonest label."""
    gold, seen = (
        Counter(span.label_ for doc in docs for span in doc.spans.get(key, ()))
        for docs in (test, train)
    )
    accuracies = {"pipeline": component.score(list(map(Example, predicted, test)))[f"{key}_acc"]}
    if seen:
        accuracies["baseline"] = gold[seen.most_common(1)[0][0]] / gold.total()
    return {
        system: {"sentences": gold.total(), "accuracy": accuracy}
        for system, accuracy in accuracies.items()
    }


def _score_roles(key: str, test: Sequence[Doc], predicted: Sequence[Doc]) -> EntityScores:
    """An argument is correct with its predicate, its boundaries and its role."""
    gold: list[Entity] = []
    found: list[Entity] = []
    offset = 0
    for reference, doc in zip(test, predicted, strict=True):
        if key not in reference.spans:
            continue
        wanted, guessed = _roles(reference), _roles(doc)
        unlabelled = {span.start for span in reference.spans[key]} - wanted.keys()
        # Each predicate has a stretch of token numbers to itself.
        for predicate in (wanted.keys() | guessed.keys()) - unlabelled:
            for answers, roles in [(gold, wanted), (found, guessed)]:
                answers += [
                    Entity(offset + start, offset + end, role)
                    for start, end, role in roles.get(predicate, ())
                ]
            offset += len(doc)
    return score_entities(gold, found)


def _roles(doc: Doc) -> dict[int, list[Entity]]:
    return {
        int(match[1]): [Entity(span.start, span.end, span.label_) for span in spans]
        for key, spans in doc.spans.items()
        if (match := ROLES.fullmatch(key))
    }
