"""The settings under `[initialize]`, and the checks that they suit a task and a model."""

import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.training import Example

from spacy_seqlab.annotations.corpus import GoldTokenCorpus
from spacy_seqlab.components.task import Task
from spacy_seqlab.errors import require
from spacy_seqlab.models.sequence_model import SequenceModel
from spacy_seqlab.optimize.checkpoint import Checkpoint

_SUMMING_MODELS = (
    'HMM, MEMM, WindowClassifier, and CRF with algorithm = "lbfgs", without pair_features'
)


class InitializeSettings(NamedTuple):
    """As the user gave them to `FittedComponent.initialize`."""

    gazetteers: Any
    clusters: Any
    embeddings: Any
    dev: Any
    unlabelled: Any
    unlabelled_weight: Any
    unlabelled_iterations: Any
    scheduler: Any
    checkpoints: Any

    def check(self, task: Task, model: SequenceModel) -> None:
        for name, value in self._asdict().items():
            require(
                value is None or name.partition("_")[0] in task.initialize_settings,
                f"it was given {name}, which a component for {task.kind} does not take. "
                "Leave that out.",
            )
        require(
            self.unlabelled is None or _is_hmm(model),
            "it was given unlabelled text, which only an HMM takes that way. Leave unlabelled out. "
            "A CRFAutoencoder learns from the unlabelled Docs of its training data.",
        )
        require(
            self.embeddings is None or model.weighs_features,
            f"it was given embeddings, which {type(model).__name__} cannot use. "
            "Choose a model that weighs features, such as CRF, or leave the embeddings out.",
        )
        require(
            self.scheduler is None or model.sums_over_shards(),
            f"it was given a scheduler, but a cluster trains only {_SUMMING_MODELS}. "
            "Choose one of those, or set scheduler to null.",
        )

    def dev_examples(self, model: SequenceModel, nlp: Language) -> Iterable[Example] | None:
        dev = self.dev
        if _is_hmm(model) and self.unlabelled is None:
            return None  # counting has no iterations to choose among
        if isinstance(dev, str | PathLike):
            require(
                Path(dev).is_dir() or (Path(dev).is_file() and Path(dev).suffix == ".spacy"),
                f"dev is {str(dev)!r}, which is not a .spacy file or a folder of them. "
                "Convert the corpus with `seqlab convert`, or set dev to null.",
            )
            return GoldTokenCorpus(Path(dev))(nlp)
        return dev(nlp) if callable(dev) else dev

    def checkpoint(self, model: SequenceModel, title: str) -> Checkpoint | None:
        folder = self.checkpoints
        if folder is None:
            return None
        require(
            isinstance(folder, str | PathLike) and folder != "" and not Path(folder).is_file(),
            f"checkpoints is {str(folder)!r}, which is not a folder. Name one, new or old.",
        )
        if model.sums_over_shards():
            return Checkpoint(Path(folder), title)
        warnings.warn(f"{title} writes no checkpoints. Only {_SUMMING_MODELS} do.", stacklevel=2)
        return None


def _is_hmm(model: SequenceModel) -> bool:
    return hasattr(model, "baum_welch")
