"""The neural components: ordinary trainable spaCy components, with our labels and lattice."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Optimizer, set_dropout_rate

from spacy_seqlab.annotations.annotation import Annotator, best_copies, fit_calibration
from spacy_seqlab.annotations.batch import Batch
from spacy_seqlab.annotations.calibration import EXACT, Calibration
from spacy_seqlab.annotations.codec import Codec, Writer
from spacy_seqlab.annotations.examples import is_placeholder, read_examples
from spacy_seqlab.annotations.sentences import Text, learn_enders, split_sentences
from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.components.member import Member, calling_pipeline
from spacy_seqlab.components.neural.network import Network, forget_labels, start_network, widen
from spacy_seqlab.components.training.earlier_tags import with_earlier_encodings
from spacy_seqlab.errors import NotTrainedError, SeqlabError, require
from spacy_seqlab.lattice.chain import Chain
from spacy_seqlab.models.neural.crf_layer import Labellings
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Keys
from spacy_seqlab.storage import FORMAT_VERSION

_SAMPLE_DOCS = 10


class NeuralLabeller(Member, TrainablePipe):
    """spaCy saves `cfg` beside the weights, so all else that is learned lives there."""

    def __init__(
        self,
        nlp: Language,
        name: str,
        model: Network,
        codec: Codec,
        decoder: str,
        annotator: Annotator,
    ) -> None:
        require(
            decoder in ("crf", "softmax"),
            f'{name}: decoder is {decoder!r}. Set it to "crf" or "softmax".',
        )
        self.vocab, self.model, self.name = nlp.vocab, model, name
        self._codec, self._decoder, self.annotator = codec, decoder, annotator
        self._move_to(nlp)
        self._added: list[str] = []
        self._written: tuple[list[str], Writer] | None = None
        self.cfg = self._blank_cfg()

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted({*self._added, *(self._writer.names if self.cfg["labels"] else ())}))

    def add_label(self, label: str) -> int:
        """For scripts written for spaCy's own components. Ours learn labels from the examples."""
        require(isinstance(label, str), f"{self.name}: the label {label!r} is not a string.")
        is_new = label not in self.labels
        self._added += [label] * is_new
        return int(is_new)

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        self._follow(nlp)
        self._codec.survey(Whole(example.reference for example in get_examples()))
        text = split_sentences(self._read(get_examples()))
        labels = self._codec.targets(text).labels
        if not (is_placeholder(text.batch) or (labels and self._codec.writer(labels).names)):
            raise SeqlabError(f"{self.name}: {self._codec.no_labels(text)}")
        sample = (example.predicted for example in get_examples() if len(example.predicted))
        start_network(self.model, list(islice(sample, _SAMPLE_DOCS)))
        self.cfg = self._blank_cfg() | {"enders": list(map(str, learn_enders(Whole(text.batch))))}
        self._targets(text)

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        self._follow(calling_pipeline())
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        examples = list(examples)
        if not self.model.layers[1].has_dim("nI"):
            raise self._untrained()
        text = split_sentences(self._read(examples), self._enders)
        targets = self._targets(text)
        if not len(text.tokens) or not targets.labels:
            return losses
        set_dropout_rate(self.model, drop)
        labellings, backprop = self.model(([eg.predicted for eg in examples], text), is_train=True)
        legal = self._codec.legal(targets.labels)
        if legal is not None and self._decoder == "crf":
            labellings = labellings.constrained(legal)
        loss, gradient = labellings.loss(targets.codes, targets.allowed)
        if self._decoder == "softmax":
            # A chain whose transitions stay at zero is a softmax at each token.
            gradient.transitions[:] = 0
        backprop(gradient)
        if sgd not in (None, False):
            self.finish_update(sgd)
        losses[self.name] += loss
        self.cfg["calibration"] = list(EXACT)
        return losses

    def predict(self, docs: Sequence[Doc]) -> tuple[Text, Chain]:
        text = split_sentences(Batch.of(docs), self._enders)
        return text, self._lattice(docs, text, self._writer.given(text))

    def set_annotations(self, docs: Sequence[Doc], predicted: tuple[Text, Chain]) -> None:
        self._writer.add_strings(docs, self.vocab)
        calibration = Calibration(*self.cfg["calibration"])
        self.annotator.annotate(docs, *predicted, self._writer, calibration)

    def nbest(self, doc: Doc, n: int, *, keep_entities: bool = False) -> list[tuple[Doc, float]]:
        """As `Labeller.nbest`. With a listener, `doc` must have been through what it listens to."""
        doc = doc if keep_entities else self._writer.cleared(doc)
        self._writer.add_strings([doc], self.vocab)
        return best_copies(doc, *self.predict([doc]), self._writer, n)

    def calibrate(self, examples: Iterable[Example]) -> None:
        """As `Labeller.calibrate`."""
        examples, writer = list(examples), self._writer
        text = split_sentences(self._read(examples), self._enders)
        docs = list(self._encoded(example.predicted.copy() for example in examples))
        self.cfg["calibration"] = list(fit_calibration(text, self._lattice(docs, text), writer))

    @property
    def calibration(self) -> Calibration:
        return Calibration(*self.cfg["calibration"])

    @calibration.setter
    def calibration(self, calibration: Calibration) -> None:
        self.cfg["calibration"] = list(calibration)

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        return self._codec.score(examples)

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "NeuralLabeller":
        return self._load(partial(super().from_bytes, bytes_data), list(exclude))

    def from_disk(self, path: Any, *, exclude: Iterable[str] = ()) -> "NeuralLabeller":
        return self._load(partial(super().from_disk, path), list(exclude))

    def _recipe(self) -> tuple[str, dict[str, Any]]:
        task, settings = self._codec.recipe
        settings |= {"model": self.model, "decoder": self._decoder}
        return f"neural_{task}", settings | self.annotator.settings(task)

    @property
    def _pipeline(self) -> Language:
        return self._encoded.keywords["nlp"]

    def _move_to(self, nlp: Language) -> None:
        self._encoded = partial(with_earlier_encodings, nlp=nlp, component=self)

    def _load(self, read: Callable[..., Any], exclude: list[str]) -> "NeuralLabeller":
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
            saved["kind"] == self._codec.kind,
            f"{self.name}: the saved model labels {saved['kind']}, and this component "
            f"{self._codec.kind}. Load it with the config that it was trained with.",
        )
        if "model" not in exclude:
            forget_labels(self.model)
        self._codec.restore(saved["codec"])
        return read(exclude=exclude)

    def _lattice(self, docs: Sequence[Doc], text: Text, given: Targets | None = None) -> Chain:
        labels = self.cfg["labels"]
        if len(text.tokens):
            labellings = self.model.predict((docs, text))
        else:
            no_moves = np.zeros((len(labels) + 1,) * 2)
            labellings = Labellings(np.zeros((0, len(labels)), "f"), no_moves, text.tokens.bounds)
        require(
            labellings.scores.shape[1] == len(labels),
            f"{self.name}: its weights and its labels differ in number. Restore it from a copy.",
        )
        legal = self._codec.legal(labels)
        chain = (labellings if legal is None else labellings.constrained(legal)).chain()
        if given is not None:
            chain.narrow(given.codes, given.allowed)
        return chain

    def _targets(self, text: Text) -> Targets:
        """The network gains any label that is new."""
        targets = self._codec.targets(text, self.cfg["labels"])
        if len(targets.labels) > len(self.cfg["labels"]):
            widen(self.model, len(targets.labels))
            self.cfg["labels"] = list(targets.labels)
        return targets

    def _read(self, examples: Iterable[Example]) -> Batch:
        return read_examples(examples, self._codec.read_gold, keep_tags=False)

    @property
    def _enders(self) -> Keys:
        return np.array(list(map(int, self.cfg["enders"])), np.uint64)

    @property
    def _writer(self) -> Writer:
        labels = self.cfg["labels"]
        if self._written is None or self._written[0] is not labels:
            if not labels:
                raise self._untrained()
            self._written = labels, self._codec.writer(labels)
        return self._written[1]

    def _blank_cfg(self) -> dict[str, Any]:
        about = {"format": FORMAT_VERSION, "kind": self._codec.kind, "codec": self._codec.state()}
        return about | {"labels": [], "enders": [], "calibration": list(EXACT)}

    def _untrained(self) -> NotTrainedError:
        return NotTrainedError(
            f"{self.name} is not trained. Call nlp.initialize(lambda: examples) and then "
            "nlp.update, or run `python -m spacy train` and load the pipeline that it saves."
        )
