"""python-crfsuite's classes. Write `from spacy_seqlab import crfsuite as pycrfsuite`."""

from spacy_seqlab.models.crfsuite.items import ItemSequence
from spacy_seqlab.models.crfsuite.tagger import Tagger
from spacy_seqlab.models.crfsuite.trainer import Trainer

__all__ = ["ItemSequence", "Tagger", "Trainer"]
