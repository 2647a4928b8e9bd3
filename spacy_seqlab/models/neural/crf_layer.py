"""A CRF as the last layer of a Thinc network."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike
from thinc.api import Model, to_numpy
from thinc.types import Ragged

from spacy_seqlab.errors import require
from spacy_seqlab.lattice.chain import Chain, Gold, Transitions
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints, bounds_from_lengths
from spacy_seqlab.numeric.simd import pad_rows
from spacy_seqlab.pickling import pickled_as


class Gradient(NamedTuple):
    """Of the loss, in the two tables of `Labellings`."""

    scores: Floats
    transitions: Floats


@dataclass
class Labellings:
    """The layer's output: a distribution over the labellings of each sequence."""

    scores: Floats  # by token and label
    transitions: Floats  # with a last row for the start and a last column for the end
    bounds: Ints

    def constrained(self, legal: Bools) -> "Labellings":
        """With only the transitions that `legal` marks."""
        return Labellings(self.scores, np.where(legal, self.transitions, -np.inf), self.bounds)

    def best(self) -> Ints:
        return self.chain().best_labels()

    def marginals(self) -> Floats:
        return self.chain().marginals()

    def loss(self, labels: Ints, allowed: Bools | None = None) -> tuple[float, Gradient]:
        """Minus the summed log-likelihood of a label number a token, with -1 for a missing one.

        With `allowed`, a number picks a row of that, which marks the labels the token may have.
        """
        codes, allowed = self._gold(labels, allowed)
        # Scores that lie very far apart underflow in single precision.
        for dtype in self.scores.dtype, np.dtype(np.float64):
            chain = self.chain(dtype)
            loss, transitions = chain.log_loss(Gold(codes, allowed, np.zeros(allowed.shape), dtype))
            if loss < np.inf:
                break
        _require_finite(loss)
        return loss, Gradient(chain.scores[:, : self.scores.shape[1]], transitions)

    def margin_loss(self, labels: Ints, allowed: Bools | None = None) -> tuple[float, Gradient]:
        """The summed structured hinge, for the same arguments as `loss`.

        The best labelling that agrees with `labels` must beat each other one by a point for every
        token that the other gets wrong. A sequence's loss is the largest shortfall.
        """
        codes, allowed = self._gold(labels, allowed)
        chain = self.chain()
        loss, transitions = chain.hinge_loss(
            Gold(codes, allowed, 1.0 - allowed, chain.scores.dtype)
        )
        _require_finite(loss)
        return loss, Gradient(chain.scores[:, : self.scores.shape[1]], transitions)

    def chain(self, dtype: DTypeLike | None = None) -> Chain:
        dtype = dtype or self.scores.dtype
        transitions = Transitions(self.transitions.astype(np.float64), dtype)
        return Chain(pad_rows(self.scores, -np.inf, dtype), transitions, self.bounds)

    def _gold(self, labels: Ints, allowed: Bools | None) -> tuple[Ints, Bools]:
        n_tokens, n_labels = self.scores.shape
        n_codes = n_labels if allowed is None else len(allowed)
        if allowed is None:
            allowed = np.vstack([np.eye(n_labels, dtype=bool), np.ones(n_labels, bool)])
        codes = np.asarray(labels)
        require(
            codes.shape == (n_tokens,) and np.isin(codes, range(-1, n_codes)).all(),
            f"Give {n_tokens} label numbers, one a token: from 0 to {n_codes - 1}, or -1 for none.",
        )
        return (codes % len(allowed)).astype(np.int32), allowed


def _require_finite(loss: float) -> None:
    require(
        loss < np.inf,
        "The loss is not finite. Check that the labels are legal, or lower the learning rate.",
    )


def crf_layer(nO: int | None = None) -> Model[Ragged, Labellings]:
    """From a row of `nO` scores a token to `Labellings`. Backpropagate what their `loss` gives."""
    return Model("crf", forward, init=initialize, dims={"nO": nO}, params={"transitions": None})


@pickled_as("_crf_initialize")
def initialize(model: Model, X: Ragged | None = None, Y: Any = None) -> None:
    if X is not None and not model.has_dim("nO"):
        model.set_dim("nO", X.dataXd.shape[-1])
    size = model.get_dim("nO") + 1
    model.set_param("transitions", model.ops.alloc2f(size, size))


@pickled_as("_crf_forward")
def forward(
    model: Model, X: Ragged, is_train: bool
) -> tuple[Labellings, Callable[[Gradient], Ragged]]:
    scores, lengths = to_numpy(X.data), to_numpy(X.lengths)
    transitions = to_numpy(model.get_param("transitions"))
    # The kernels check no bounds.
    require(
        transitions.shape == (scores.shape[1] + 1,) * 2
        and lengths.min(initial=0) >= 0
        and lengths.sum() == len(scores),
        f"The CRF layer has {len(transitions) - 1} labels, and was given scores of shape "
        f"{scores.shape} for {lengths.sum()} tokens. Give a row a token and a column a label.",
    )

    def backprop(gradient: Gradient) -> Ragged:
        ops: Any = model.ops
        model.inc_grad("transitions", ops.asarray2f(gradient.transitions))
        return Ragged(ops.asarray2f(gradient.scores), X.lengths)

    return Labellings(scores, transitions, bounds_from_lengths(lengths)), backprop
