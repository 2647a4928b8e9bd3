"""Turning on an entity recogniser's second pass, where it pays on held-out data."""

from collections.abc import Sequence
from typing import NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.corpus import examples_of
from spacy_seqlab.annotations.span_labels import EntityWriter
from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.components.second_pass import add_votes
from spacy_seqlab.components.token_task import TokenTask
from spacy_seqlab.components.training.trainer import lattice_of
from spacy_seqlab.evaluation.tables import percent

_STRENGTHS = 3.0, 5.0, 7.0
# In F1. Less is not worth the time of a second pass.
_LEAST_GAIN = 0.001


class Gain(NamedTuple):
    """A strength, and the F1 without and with it."""

    strength: float
    before: float
    after: float


def choose_second_pass(nlp: Language, dev: Sequence[Doc]) -> dict[str, Gain]:
    """Give each entity recogniser its best strength, or 0. The result has those that gained."""
    gains = {}
    for name, pipe in nlp.pipeline:
        if isinstance(pipe, FittedComponent) and isinstance(pipe.trained().writer, EntityWriter):
            if gain := _best_gain(pipe, examples_of(dev, nlp)):
                gains[name] = gain
            pipe.second_pass = gain.strength if gain else 0.0
    return gains


def describe_gains(gains: dict[str, Gain], data: str) -> list[str]:
    return [
        f"  {name}: a second pass over each document is on. On {data}, it took F1 "
        f"from {percent(gain.before)} to {percent(gain.after)}"
        for name, gain in gains.items()
    ]


def _best_gain(pipe: FittedComponent, examples: Sequence[Example]) -> Gain | None:
    trained, task = pipe.trained(), pipe.task
    assert isinstance(task, TokenTask)
    text = task.sequences(task.read_examples(examples), trained.context)
    gold = task.targets(text, trained.model.classes_)

    def f1(strength: float) -> float:
        lattice = lattice_of(trained.model, text.tokens)
        add_votes(lattice, text.tokens, trained, strength)
        return task.codec.quality(gold, trained.writer.decode(lattice))

    before = f1(0.0)
    # The weakest wins a tie.
    best = max((Gain(own, before, f1(own)) for own in _STRENGTHS), key=lambda gain: gain.after)
    return best if best.after - before >= _LEAST_GAIN else None
