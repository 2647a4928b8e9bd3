"""The neural components: ordinary trainable spaCy components, with our labels and lattice."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Optimizer, set_dropout_rate

from spacy_seqlab.annotations.calibration import EXACT, Calibration
from spacy_seqlab.annotations.cutting import learn_cutting
from spacy_seqlab.annotations.sentences import SequenceEnds, TokenSequences
from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.components.base import Component
from spacy_seqlab.components.member import calling_pipeline
from spacy_seqlab.components.neural.network import Network, forget_labels, start_network, widen
from spacy_seqlab.components.task import NoLabelsError, Trained
from spacy_seqlab.components.token_task import TokenTask
from spacy_seqlab.errors import NotTrainedError, require
from spacy_seqlab.lattice.chain import Chain
from spacy_seqlab.models.neural.crf_layer import Labellings
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.storage import FORMAT_VERSION

_SAMPLE_DOCS = 10
_LOSSES = {"likelihood": Labellings.loss, "margin": Labellings.margin_loss}


class NeuralComponent(Component, TrainablePipe):
    """A component around a network, which learns by steps in spaCy's training loop.

    spaCy saves `cfg` beside the weights, so all else that is learned lives there.

    Args:
        model: A `spacy_seqlab.Neural.v1`.
        decoder: "crf", or "softmax" for one that learns no transitions.
        loss: "likelihood", or "margin" for the structured hinge with Hamming cost.
        **labelling: `confidence` and `threshold`. These and the rest are as for `Component`.
    """

    task: TokenTask
    pipe = TrainablePipe.pipe  # in spaCy's smaller batches

    def __init__(
        self,
        nlp: Language,
        name: str,
        model: Network,
        task: TokenTask,
        decoder: str,
        loss: str = "likelihood",
        **labelling: Any,
    ) -> None:
        require(
            decoder in ("crf", "softmax"),
            f'{name}: decoder is {decoder!r}. Set it to "crf" or "softmax".',
        )
        require(loss in _LOSSES, f'{name}: loss is {loss!r}. Set it to "likelihood" or "margin".')
        super().__init__(nlp, name, task, **labelling)
        self.model, self.cfg = model, self._blank_cfg()
        self._decoder, self._loss = decoder, loss
        self._learned: tuple[dict[str, Any], Trained] | None = None
        self.move_to(nlp)

    def learned(self) -> Trained | None:
        if not self.cfg["labels"]:
            return None
        if self._learned is None or self._learned[0] != self.cfg:
            writer, calibration = self.task.writer(self.cfg["labels"]), self.cfg["calibration"]
            trained = Trained(
                self.model, writer, self._cutting, calibration=Calibration(*calibration)
            )
            self._learned = dict(self.cfg), trained
        return self._learned[1]

    def trained(self) -> Trained:
        if trained := self.learned():
            return trained
        raise self._untrained()

    def lattice(
        self,
        trained: Trained,
        sequences: TokenSequences,
        given: Targets | None,
        docs: Iterable[Doc],
    ) -> Chain:
        labels, tokens = self.cfg["labels"], sequences.tokens
        if len(tokens):
            labellings = self.model.predict((list(docs), sequences))
        else:
            no_moves = np.zeros((len(labels) + 1,) * 2)
            labellings = Labellings(np.zeros((0, len(labels)), "f"), no_moves, tokens.bounds)
        require(
            labellings.scores.shape[1] == len(labels),
            "its weights and its labels differ in number. Restore it from a copy.",
        )
        legal = self.task.codec.legal(labels)
        chain = (labellings if legal is None else labellings.constrained(legal)).chain()
        if given is not None:
            chain.narrow(given.codes, given.allowed)
        return chain

    def set_calibration(self, calibration: Calibration) -> None:
        self.cfg["calibration"] = list(calibration)

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        """Start a new network, with an output for each label.

        Args:
            get_examples: Gives the training examples.
            nlp: The pipeline.
        """
        self.follow(nlp)
        task = self.task
        task.survey(Whole(example.reference for example in get_examples()))
        corpus = task.read_examples(get_examples())
        text = task.sequences(corpus, None)
        labels = task.targets(text).labels
        if not (task.is_placeholder(corpus) or (labels and task.writer(labels).names)):
            raise NoLabelsError(f"{self.name}: {task.codec.no_labels(text)}")
        sample = (example.predicted for example in get_examples() if len(example.predicted))
        start_network(self.model, list(islice(sample, _SAMPLE_DOCS)))
        enders, *rules = learn_cutting(Whole(corpus))
        self.cfg = self._blank_cfg() | {"enders": list(map(str, enders)), "cutting": rules}
        self._targets(text)

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Take one step of gradient descent.

        Args:
            examples: A batch of labelled examples.
            drop: The dropout rate.
            sgd: The optimiser. With none, the gradients are only gathered.
            losses: Gains the batch's loss, under the component's name.
        """
        losses, examples = {} if losses is None else losses, list(examples)
        losses.setdefault(self.name, 0.0)
        self.follow(calling_pipeline())
        if not self.model.layers[1].has_dim("nI"):
            raise self._untrained()
        text = self.task.sequences(self.task.read_examples(examples), self._cutting)
        targets = self._targets(text)
        if not len(text.tokens) or not targets.labels:
            return losses
        set_dropout_rate(self.model, drop)
        labellings, backprop = self.model(([eg.predicted for eg in examples], text), is_train=True)
        # Illegal labellings stay among the rivals. Without them, the encoder has less to learn
        # from each token, and learns more slowly.
        loss, gradient = _LOSSES[self._loss](labellings, targets.codes, targets.allowed)
        if self._decoder == "softmax":
            # A chain whose transitions stay at zero is a softmax at each token.
            gradient.transitions[:] = 0
        backprop(gradient)
        if sgd not in (None, False):
            self.finish_update(sgd)
        losses[self.name] += loss
        self.set_calibration(EXACT)
        return losses

    def recipe(self) -> tuple[str, dict[str, Any]]:
        ending, settings = self.task.codec.recipe
        own = {"model": self.model, "decoder": self._decoder, "loss": self._loss}
        return f"neural_{ending}", settings | own

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "NeuralComponent":
        """Load `bytes_data`, which `to_bytes` gave. `exclude` names the parts to skip."""
        return self._load(partial(super().from_bytes, bytes_data), list(exclude))

    def from_disk(self, path: Any, *, exclude: Iterable[str] = ()) -> "NeuralComponent":
        """Load it from the folder `path`. `exclude` names the parts to skip."""
        return self._load(partial(super().from_disk, path), list(exclude))

    def _load(self, read: Callable[..., Any], exclude: list[str]) -> "NeuralComponent":
        """The settings are read first, so that a model that is refused changes nothing."""
        own, self.cfg = self.cfg, dict(self.cfg)
        read(exclude=[*exclude, "model", "vocab"])
        saved, self.cfg = self.cfg, own
        require(
            saved["format"] <= FORMAT_VERSION,
            f"{self.name}: the model has format {saved['format']}, which is newer than this "
            "spacy-seqlab reads. Upgrade spacy-seqlab.",
        )
        require(
            saved["kind"] == self.task.kind,
            f"{self.name}: the saved model labels {saved['kind']}, and this component "
            f"{self.task.kind}. Load it with the config that it was trained with.",
        )
        if "model" not in exclude:
            forget_labels(self.model)
        self.task.codec.restore(saved["codec"])
        return read(exclude=exclude)

    def _targets(self, text: TokenSequences) -> Targets:
        """The network gains any label that is new."""
        targets = self.task.targets(text, self.cfg["labels"])
        if len(targets.labels) > len(self.cfg["labels"]):
            widen(self.model, len(targets.labels))
            self.cfg["labels"] = list(targets.labels)
        return targets

    @property
    def _cutting(self) -> SequenceEnds:
        enders = np.array(list(map(int, self.cfg["enders"])), np.uint64)
        return SequenceEnds(enders, *self.cfg.get("cutting", ()))

    def _blank_cfg(self) -> dict[str, Any]:
        about = {"format": FORMAT_VERSION, "kind": self.task.kind, "codec": self.task.codec.state()}
        return about | {"labels": [], "enders": [], "calibration": list(EXACT)}

    def _untrained(self) -> NotTrainedError:
        return NotTrainedError(
            f"{self.name} is not trained. Call nlp.initialize(lambda: examples) and then "
            "nlp.update, or run `python -m spacy train` and load the pipeline that it saves."
        )
