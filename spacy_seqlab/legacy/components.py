"""Components as 0.1.0 pickled them: whole graphs of objects, which become today's as they load."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from spacy_seqlab.annotations.batch import Batch
from spacy_seqlab.annotations.calibration import Calibration
from spacy_seqlab.annotations.feature_sequences import LabelledSequences
from spacy_seqlab.annotations.sentences import SequenceEnds
from spacy_seqlab.annotations.span_codec import SpanCodec
from spacy_seqlab.annotations.tag_codec import TagCodec
from spacy_seqlab.components import task as tasks
from spacy_seqlab.components.dialogue.task import DialogueTask
from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.components.member import bare_pipeline
from spacy_seqlab.components.neural import network
from spacy_seqlab.components.neural.component import NeuralComponent
from spacy_seqlab.components.roles.task import RoleTask
from spacy_seqlab.components.token_task import TokenTask
from spacy_seqlab.components.training import trainer, unlabelled
from spacy_seqlab.components.training.earlier_tags import with_earlier_encodings, with_earlier_tags

# These are read for their attributes, and dropped.
Annotator = Backlog = Learner = ListedLearner = Trained = Trainer = Unlabelled = SimpleNamespace
EntityWriter = GroupWriter = SpanLabels = TagWriter = SimpleNamespace
# These have kept their attributes or arguments.
Sheet, _forward = Batch, network.forward
__all__ = ["Calibration", "SpanCodec", "TagCodec", "with_earlier_encodings", "with_earlier_tags"]


class Labeller(FittedComponent):
    """A tagger or an entity recogniser."""

    def __setstate__(self, state: tuple[str, dict[str, Any]]) -> None:
        name, old = state
        learner, labelling = vars(old.pop("_learner")), vars(old.pop("annotator"))
        own, backlog = learner["trainer"], learner["backlog"]
        task = TokenTask(own.codec, own.features, own.word_lists, own.clusters, own.after_segmenter)
        nlp = own.add_tags and own.add_tags.keywords["nlp"]
        _become(self, FittedComponent, old, nlp, name, own.template, task, **labelling)
        text = own.unlabelled and unlabelled.Unlabelled(
            own.unlabelled.sheets, own.unlabelled.settings
        )
        now = backlog.current
        trained = now and tasks.Trained(
            now.model,
            task.writer(now.model.classes_),
            SequenceEnds(now.enders),
            now.fingerprints,
            now.calibration,
        )
        self.start_from(trainer.ModelTrainer(own.template, learner["_dev"], text), trained)
        self.added_labels = learner["added_labels"]
        for fingerprint, example in backlog.waiting.items():
            self.pending.add(example, [fingerprint])


class ListedComponent(FittedComponent):
    """A `sentence_tagger` or a `role_labeller`."""

    def __setstate__(self, state: tuple[str, dict[str, Any]]) -> None:
        name, old = state
        learner, task = vars(old.pop("_learner")), None
        if "predicates_key" in old:
            task = RoleTask(old.pop("predicates_key"))
        own = task or DialogueTask(old.pop("spans_key"), old.pop("speakers_key"))
        _become(self, FittedComponent, old, old.pop("_nlp", None), name, learner["template"], own)
        if model := learner["trained"]:
            fitted = np.array(sorted(learner["_marks"]), np.uint64)
            self.start_from(
                self.trainer, tasks.Trained(model, own.writer(model.classes_), None, fitted)
            )
        if learner["_is_behind"]:
            self.pending.add(
                LabelledSequences(list(learner["_kept"].values())), list(learner["_kept"])
            )


class NeuralLabeller(NeuralComponent):
    """A `neural_tagger` or a `neural_ner`."""

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        cfg, model, name, scorer, old = *state[:4], state[5] | {"vocab": state[4]}
        nlp, added, _ = old.pop("_encoded").keywords["nlp"], old.pop("_added"), old.pop("_written")
        settings = TokenTask(old.pop("_codec")), old.pop("_decoder")
        _become(
            self, NeuralComponent, old, nlp, name, model, *settings, **vars(old.pop("annotator"))
        )
        self.cfg, self.scorer, self.added_labels = cfg, scorer, added


RoleLabeller = SentenceTagger = ListedComponent


def _become(
    component: Any, cls: type, attributes: dict[str, Any], nlp: Any, *settings: Any, **more: Any
) -> None:
    """`nlp` may not be whole yet. What is left of `attributes` is the user's."""
    component.__class__ = cls
    component.__init__(bare_pipeline(attributes.pop("vocab")), *settings, **more)
    if nlp is not None:
        component.move_to(nlp)
    vars(component).update(attributes)
