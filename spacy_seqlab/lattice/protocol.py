"""What a model may ask of its lattice."""

from typing import Protocol

from spacy_seqlab.lattice.trellis import Trellis
from spacy_seqlab.numeric.arrays import Floats, Ints


class Lattice(Protocol):
    """Every labelling of a batch of sequences, each with its score."""

    @property
    def bounds(self) -> Ints:
        """Sequence `i` is tokens `bounds[i]` to `bounds[i + 1]`. A sequence may be empty."""

    def best_labels(self) -> Ints:
        """Each token's label on the best path, or -1 throughout a sequence that has no path."""

    def marginals(self) -> Floats:
        """The probability of each label at each token, as `[token, label]`."""

    def log_totals(self) -> Floats:
        """For each sequence, the log of the summed exponentiated scores of its paths."""

    def as_trellis(self) -> Trellis:
        """The same paths with the same probabilities, in the form that searches run on."""
