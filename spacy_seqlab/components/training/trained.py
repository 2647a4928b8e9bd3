"""All that a component has learned. It never changes, so threads can share it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from spacy.tokens import Doc

from spacy_seqlab.annotations.batch import ENT_IOB, ENT_TYPE, POS, Batch
from spacy_seqlab.annotations.calibration import EXACT, Calibration
from spacy_seqlab.annotations.codec import Codec, Writer
from spacy_seqlab.annotations.sentences import Text, split_sentences
from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.sequence_model import SequenceModel
from spacy_seqlab.numeric.arrays import Keys
from spacy_seqlab.storage import State, check, checked_array


@dataclass(frozen=True)
class Trained:
    model: SequenceModel
    writer: Writer
    enders: Keys  # see `learn_enders`
    fingerprints: Keys  # sorted: of the examples that the model was fitted on
    calibration: Calibration = EXACT

    @cached_property
    def reads_tags(self) -> bool:
        return any(e.reads_tags and e.in_use for e in self.model.extractors_.values())

    def read(self, docs: Sequence[Doc], name: str) -> Text:
        batch = Batch.of(docs, POS if self.reads_tags else ENT_IOB)
        if not self.reads_tags and batch.has_entities:
            batch = Batch.of(docs, ENT_TYPE)
        text = split_sentences(batch, self.enders)
        if self.reads_tags and len(text.tokens) and not text.tokens.tags.any():
            raise SeqlabError(
                f"{name} was trained with tags as features, and this text has none. Run the "
                "tagger before it, or train it again with use_tags = false."
            )
        return text

    def lattice(self, text: Text) -> Lattice:
        return self.model.token_lattice(text.tokens, self.writer.given(text))

    def state(self) -> State:
        return {
            "model": self.model.to_state(),
            "enders": self.enders,
            "fitted": self.fingerprints,
            "calibration": np.array(self.calibration),
        }

    @classmethod
    def restore(
        cls, state: State, like: SequenceModel, extractors: Mapping[str, Extractor], codec: Codec
    ) -> "Trained":
        model = like.from_state(state["model"], extractors)
        enders, fitted = (checked_array(state, name, np.uint64) for name in ("enders", "fitted"))
        calibration = Calibration(*checked_array(state, "calibration", np.float64, (3,)).tolist())
        check(calibration.knee > 0, "its calibration is out of range")
        return cls(model, codec.writer(model.classes_), enders, fitted, calibration)
