"""Scores of what is not one label a token: word boundaries, sentences' labels and roles."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, pairwise
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.components.segmenter.tokenizer import Segmenter
from spacy_seqlab.evaluation.scores import Entity, EntityScores, score_entities
from spacy_seqlab.formats.words import natural_spaces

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
    """The baseline makes a word of each character."""
    gold = _word_extents(token.text for doc in test for token in doc)
    docs = segmenter.pipe(chain.from_iterable(map(_sentence_texts, test)))
    found = _word_extents(token.text for doc in docs for token in doc)
    characters = (Entity(at, at + 1, "") for at in range(gold[-1].end if gold else 0))
    return {
        system: {"all": score_entities(gold, words)["all"], "types": {}}
        for system, words in [("pipeline", found), ("baseline", characters)]
    }


def _sentence_texts(doc: Doc) -> Iterator[str]:
    for sentence in doc.sents if doc.has_annotation("SENT_START") else [doc[:]]:
        if doc.has_unknown_spaces:
            # The spaces that stand in for the unknown ones would give the answer away.
            words = [token.text for token in sentence]
            pairs = zip(words, natural_spaces(words), strict=True)
            yield "".join(word + " " * space for word, space in pairs)
        else:
            yield sentence.text


def _word_extents(words: Iterable[str]) -> list[Entity]:
    """Counted in characters other than whitespace."""
    edges = accumulate((len("".join(word.split())) for word in words), initial=0)
    return [Entity(start, end, "") for start, end in pairwise(edges) if start < end]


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
