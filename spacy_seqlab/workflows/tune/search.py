"""Scoring a component's model under several settings, at a fraction of the cost of fitting each."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
from spacy.tokens import Doc
from tqdm import tqdm

from spacy_seqlab.annotations.span_codec import SpanCodec
from spacy_seqlab.components.token_task import TokenTask
from spacy_seqlab.errors import require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.linear.crf import CRF
from spacy_seqlab.models.linear.model import training_memory
from spacy_seqlab.models.linear.weights import Weights
from spacy_seqlab.models.sequence_model import SequenceModel, TrainingSet
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.workflows.cross_validation import CrossValidation

Setting = dict[str, float]

# Of the iterations that the first fit took, the share that a warm-started one gets.
_WARM_SHARE = 0.3
_FEWEST_WARM_ITERATIONS = 5


def own_setting(template: SequenceModel, task: TokenTask) -> Setting:
    """The values that can be searched, as the config has them. Empty for a model with none."""
    params = template.get_params()
    names = ["c1", "c2"] if "c2" in params else []
    if isinstance(template, CRF):
        if template.algorithm_name() != "lbfgs":
            names = ["c2"]
        if isinstance(task.codec, SpanCodec):
            names.append("recall_cost")
    return {name: float(params[name]) for name in names if name in params}


def grid(own: Setting, given: Mapping[str, Sequence[float]]) -> list[Setting]:
    """`own`, then the combinations of the `given` values or, with none, settings around it."""
    for name in given:
        require(name in own, f"--{name.replace('_', '-')} does not apply here. Leave it out.")
    c1, c2 = own.get("c1", 0.0), own["c2"] or 0.5
    rows: list[dict[str, Sequence[float]]]
    if given:
        rows = [dict(given)]
    elif "recall_cost" in own:
        cost = own["recall_cost"]
        costs = [cost, cost + 2, cost - 2 if cost >= 2 else cost + 4]
        penalties = [(c1, own["c2"]), (c1, c2 / 4), (c1 / 4 or 0.1, c2 / 4), (c1, c2 * 4)]
        rows = [{"c1": [l1], "c2": [l2], "recall_cost": costs} for l1, l2 in penalties]
    else:
        sparser = [c1 / 4, c1 * 4] if c1 else [0.05, 0.2]
        rows = [{"c1": [c1, *sparser], "c2": [own["c2"], c2 / 3, c2 / 10, c2 * 3]}]
    points = [tuple(own.values())]
    for row in rows:
        for point in product(*(row.get(name, [value]) for name, value in own.items())):
            pairs = zip(point, own.values(), strict=True)
            points.append(tuple(new if new == old else float(f"{new:.4g}") for new, old in pairs))
    return [dict(zip(own, point, strict=True)) for point in dict.fromkeys(points)]


@training_memory
def search(
    validation: CrossValidation, settings: Sequence[Setting], dev: Sequence[Doc] | None, folds: int
) -> list[float]:
    """Each setting's accuracy or F1: on `dev`, or without it on all the folds together."""
    codec, gold = validation.task.codec, validation.targets
    splits: Iterator[tuple[TrainingSet, Tokens, Any]] = validation.folds(folds)
    if dev is not None:
        text = validation.read(dev)
        gold = codec.targets(text, gold.labels)
        require(
            codec.quality(gold, np.where(gold.known, gold.codes, 0)),
            f"{validation.name}: the dev corpus has no {codec.kind} to score. Give a labelled one.",
        )
        splits, folds = iter([(validation.training_set(), text.tokens, slice(None))]), 1
    predicted = np.zeros((len(settings), len(gold.codes)), np.int32)
    fits = _warm_fits if _can_start_warm(validation) else _cold_fits
    with tqdm(desc=validation.name, total=folds * len(settings), disable=None) as bar:
        for training_set, tokens, held in splits:
            for number, labels in enumerate(fits(validation, settings, training_set, tokens)):
                predicted[number, held] = labels
                bar.update()
    return [codec.quality(gold, labels) for labels in predicted]


def _can_start_warm(validation: CrossValidation) -> bool:
    template = validation.template
    return type(template) is CRF and template.algorithm_name() == "lbfgs"


def _cold_fits(
    validation: CrossValidation,
    settings: Sequence[Setting],
    training_set: TrainingSet,
    held: Tokens,
) -> Iterator[Ints]:
    for setting in settings:
        model = validation.template.clone(**setting)
        model.learn(training_set)
        yield model.token_lattice(held).best_labels()


def _warm_fits(
    validation: CrossValidation,
    settings: Sequence[Setting],
    training_set: TrainingSet,
    held: Tokens,
) -> Iterator[Ints]:
    """The first setting is fitted in full, and each other goes on from it or from the last."""
    model = validation.template.clone(**settings[0])
    assert isinstance(model, CRF)
    encoder, encoded = model.encode(training_set)
    matrix = encoder.matrix(held)

    def labels_by(exact: Weights) -> Ints:
        weights = exact.keep_features(np.arange(len(encoder)))
        if model.quantizes(training_set):
            weights.quantize()
        return weights.best_labels(matrix)

    first = last = model.solve(encoded.again())
    yield labels_by(first.weights)
    steps = max(_FEWEST_WARM_ITERATIONS, math.ceil(_WARM_SHARE * (len(first.curve) - 1)))
    for before, setting in pairwise(settings):
        near = first if _changes(settings[0], setting) <= _changes(before, setting) else last
        last = model.clone(**setting, max_iterations=steps).solve(encoded.again(near.weights))
        yield labels_by(last.weights)


def _changes(one: Setting, other: Setting) -> tuple[bool, ...]:
    """In order of how far each moves the weights."""
    return tuple(one.get(name) != other.get(name) for name in ("c1", "c2", "recall_cost"))
