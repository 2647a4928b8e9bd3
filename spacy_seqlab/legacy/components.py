"""What the components that 0.1.0 pickled are made of."""

# ruff: noqa: F401
from spacy_seqlab.annotations.annotation import Annotator
from spacy_seqlab.annotations.batch import Batch as Sheet
from spacy_seqlab.annotations.calibration import Calibration
from spacy_seqlab.annotations.span_codec import SpanCodec
from spacy_seqlab.annotations.span_labels import SpanLabels
from spacy_seqlab.annotations.span_writers import EntityWriter, GroupWriter
from spacy_seqlab.annotations.tag_codec import TagCodec, TagWriter
from spacy_seqlab.components.component import Labeller
from spacy_seqlab.components.dialogue.task import SentenceTagger
from spacy_seqlab.components.listed_learner import ListedLearner
from spacy_seqlab.components.neural.component import NeuralLabeller
from spacy_seqlab.components.roles.task import RoleLabeller
from spacy_seqlab.components.training.earlier_tags import with_earlier_encodings, with_earlier_tags
from spacy_seqlab.components.training.learner import Learner
from spacy_seqlab.components.training.pending import Backlog
from spacy_seqlab.components.training.trained import Trained
from spacy_seqlab.components.training.trainer import Trainer
from spacy_seqlab.components.training.unlabelled import Unlabelled
