"""The CRF layer's loss and gradients against pytorch-crf's, where that is installed."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from thinc.types import Ragged

from benchmarks.bench import Bench, Job
from benchmarks.measure import Work, race
from benchmarks.results import Row
from spacy_seqlab.models.neural.crf_layer import crf_layer
from spacy_seqlab.numeric.arrays import Floats, Ints

_SENTENCES, _TOKENS, _LABELS = 32, 30, 17
_CALLS = 20


def jobs(bench: Bench) -> list[Job]:
    has_peer = find_spec("torch") and find_spec("torchcrf")
    return [Job("forward and backward", partial(_compare, bench))] if has_peer else []


def _compare(bench: Bench) -> Iterator[Row]:
    random = np.random.default_rng(0)
    scores = random.standard_normal((_SENTENCES, _TOKENS, _LABELS), np.float32)
    labels = random.integers(_LABELS, size=(_SENTENCES, _TOKENS))
    steps = _ours(scores, labels), _peers(scores, labels)
    ours, peers = race([partial(_warmed_up, step) for step in steps], bench.repeats)
    work = f"CRF layer, {_SENTENCES} x {_TOKENS} tokens, {_LABELS} labels: forward and backward"
    yield Row(work, "seconds", ours.seconds / _CALLS, "pytorch-crf", peers.seconds / _CALLS)


def _warmed_up(step: Work) -> Work:
    step()
    return lambda: [step() for _ in range(_CALLS)]


def _ours(scores: Floats, labels: Ints) -> Work:
    layer = crf_layer(_LABELS).initialize()
    rows: Any = scores.reshape(-1, _LABELS)
    batch = Ragged(rows, layer.ops.asarray1i([_TOKENS] * _SENTENCES))

    def step() -> None:
        labellings, backprop = layer.begin_update(batch)
        backprop(labellings.loss(labels.ravel())[1])

    return step


def _peers(scores: Floats, labels: Ints) -> Work:
    import torch
    from torchcrf import CRF

    torch.set_num_threads(1)
    layer = CRF(_LABELS)
    # Laid out by position, as it likes best.
    emissions = torch.tensor(scores.swapaxes(0, 1).copy(), requires_grad=True)
    tags = torch.tensor(labels.T.copy())
    mask = torch.ones_like(tags, dtype=torch.bool)
    return lambda: (-layer(emissions, tags, mask)).backward()
