"""Predicates and their arguments, as they are kept in a Doc's span groups."""

from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import Any

from spacy.scorer import PRFScore
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_seqlab.errors import SeqlabError


def roles_key(predicate: int) -> str:
    return f"roles_{predicate}"


def predicates_of(doc: Doc, key: str) -> list[int]:
    """Their token indices, in order."""
    spans = list(doc.spans.get(key, ()))
    for span in spans:
        if len(span) != 1 or span.text.isspace():
            raise SeqlabError(
                f"{_place(doc, key)} has the predicate {span.text!r}, which is not one word. "
                "Mark only its head."
            )
    return sorted({span.start for span in spans})


def arguments_of(doc: Doc, predicate: int) -> list[Span]:
    """In order, and checked to be learnable."""
    key = roles_key(predicate)
    if key not in doc.spans:
        raise SeqlabError(
            f"{_place(doc, key)} is missing. Set it to the arguments of the predicate "
            f"{doc[predicate].text!r}, or to an empty list if it has none."
        )
    spans = sorted(doc.spans[key], key=lambda span: span.start)
    if not all(span.label and span.text.strip() for span in spans):
        raise SeqlabError(
            f"{_place(doc, key)} has a span with no label or no words. Give every argument both."
        )
    for first, second in pairwise(spans):
        if second.start < first.end:
            raise SeqlabError(
                f"{_place(doc, key)} has the arguments {first.text!r} and {second.text!r}, "
                "which overlap. Give a word one role for each predicate."
            )
    return spans


def score_roles(examples: Iterable[Example], key: str) -> dict[str, Any]:
    """An argument is right if its predicate, its ends and its role all are."""
    judged = [example for example in examples if key in example.reference.spans]
    if not judged:
        return dict.fromkeys(["roles_p", "roles_r", "roles_f"])
    score = PRFScore()
    for example in judged:
        score.score_set(_located(example.predicted, key), _located(example.reference, key))
    return {"roles_p": score.precision, "roles_r": score.recall, "roles_f": score.fscore}


def _located(doc: Doc, key: str) -> set[tuple[int, int, int, str]]:
    """By characters other than whitespace, which two tokenisations of a text agree on."""
    offsets = [0, *accumulate(len("".join(token.text.split())) for token in doc)]
    return {
        (offsets[predicate], offsets[span.start], offsets[span.end], span.label_)
        for predicate in predicates_of(doc, key)
        for span in doc.spans.get(roles_key(predicate), ())
    }


def _place(doc: Doc, key: str) -> str:
    return f"doc.spans[{key!r}] of the Doc that starts {doc[:8].text!r}"
