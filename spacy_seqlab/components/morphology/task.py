"""The task of `crf_morphologizer`."""

from dataclasses import dataclass, replace
from typing import Any

from spacy_seqlab.components.morphology.codec import AnalysisCodec
from spacy_seqlab.components.morphology.dictionary import Dictionary
from spacy_seqlab.components.morphology.dictionary_writer import DictionaryWriter
from spacy_seqlab.components.morphology.writer import AnalysisWriter
from spacy_seqlab.components.task import Trained
from spacy_seqlab.components.token_task import TokenTask
from spacy_seqlab.storage import State


@dataclass
class MorphologyTask(TokenTask):
    """Its model is a `SparseCRF`, whose lexicon gives the lemmas too."""

    codec: AnalysisCodec
    dictionary: Dictionary | None = None

    def writer_for(self, model: Any) -> AnalysisWriter:
        if self.dictionary:
            return DictionaryWriter(model, self.dictionary)
        return AnalysisWriter(model.classes_, model.lexicon_.lemmatizer)

    def recipe(self) -> tuple[str, State]:
        return "crf_morphologizer", {"features": self.features}

    def state(self, trained: Trained | None) -> State:
        own = {"dictionary": self.dictionary.state()} if self.dictionary else {}
        return super().state(trained) | own

    def restored(self, state: State) -> "MorphologyTask":
        task: Any = super().restored(state)
        saved = state.get("dictionary")
        return replace(task, dictionary=Dictionary.restore(saved) if saved else None)
