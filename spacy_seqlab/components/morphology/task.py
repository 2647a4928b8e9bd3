"""The task of `crf_morphologizer`."""

from typing import Any

from spacy_seqlab.components.morphology.codec import AnalysisCodec
from spacy_seqlab.components.morphology.writer import AnalysisWriter
from spacy_seqlab.components.token_task import TokenTask
from spacy_seqlab.storage import State


class MorphologyTask(TokenTask):
    """Its model is a `SparseCRF`, whose lexicon gives the lemmas too."""

    codec: AnalysisCodec

    def writer_for(self, model: Any) -> AnalysisWriter:
        return AnalysisWriter(model.classes_, model.lexicon_.lemmatizer)

    def recipe(self) -> tuple[str, State]:
        return "crf_morphologizer", {"features": self.features}
