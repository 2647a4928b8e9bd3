"""A component's training data in numbers, for fitting many models to it or to its folds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.batch import POS, TAG
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.annotations.sentences import Text, learn_enders
from spacy_seqlab.annotations.tag_codec import TagCodec
from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.components.component import Labeller
from spacy_seqlab.components.training.trainer import Trainer
from spacy_seqlab.errors import require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.sequence_model import SequenceModel, TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Keys, bounds_from_lengths


@dataclass
class Study:
    name: str  # of the component
    trainer: Trainer
    enders: Keys
    text: Text
    targets: Targets

    @classmethod
    def of(cls, name: str, trainer: Trainer, docs: Sequence[Doc], joint: bool = True) -> "Study":
        """Unless `joint`, a tagger's label is the tag alone, without its part of speech."""
        codec = trainer.codec
        codec.survey(Whole(docs))
        sheet = codec.read_gold(docs)
        if not joint and codec == TagCodec("tag"):
            if not sheet.rows[:, TAG].any():
                sheet.rows[:, TAG] = sheet.rows[:, POS]
            sheet.rows[:, POS] = 0
        enders = learn_enders(Whole(sheet))
        text = trainer.text(sheet, enders)
        targets = codec.targets(text)
        require(
            targets.labels and codec.writer(targets.labels).names,
            f"{name}: {codec.no_labels(text)}",
        )
        return cls(name, trainer, enders, text, targets)

    def read(self, docs: Sequence[Doc]) -> Text:
        """Other Docs, as this component would see them."""
        return self.trainer.text(self.trainer.codec.read_gold(docs), self.enders)

    def model(self, **settings: Any) -> SequenceModel:
        """The component's model, untrained, with these settings changed."""
        template = self.trainer.template
        return type(template)(**template.get_params() | settings)

    def training_set(self) -> TrainingSet:
        return self.trainer.training_set(self.text.tokens, self.targets)

    def folds(self, count: int) -> Iterator[tuple[TrainingSet, Tokens, Bools]]:
        """For each fold: what to learn from, the tokens held out, and where those stand."""
        tokens, whole = self.text.tokens, self.training_set()
        # A document's sentences share names, so it stays whole if there are documents enough.
        documents = np.unique(tokens.documents)
        lengths = np.diff(documents if len(documents) > count else tokens.bounds)
        require(
            2 <= count <= len(lengths),
            f"--folds is {count}. Give a number from 2 to the number of training sentences, "
            f"which is {len(tokens.bounds) - 1:,}.",
        )
        fold_of = np.repeat(np.arange(len(lengths)) % count, lengths)
        for fold in range(count):
            held = fold_of == fold
            targets = replace(self.targets, codes=self.targets.codes[~held])
            require(
                targets.known.any(),
                f"{self.name}: all the labels fall in one fold. Label more of the documents.",
            )
            training_set = replace(whole, tokens=_part(tokens, ~held), targets=targets)
            yield training_set, _part(tokens, held), held


def labellers(nlp: Language) -> dict[str, Labeller]:
    """Our components that are still to be trained, which leaves out the sourced ones."""
    return {
        name: pipe
        for name, pipe in nlp.pipeline
        if isinstance(pipe, Labeller) and not pipe._learner.trained
    }


def trainers(nlp: Language, names: Sequence[str], train: Sequence[Doc]) -> dict[str, Trainer]:
    """Of these components, with their gazetteers read and any tagger that they read trained."""
    pipes = labellers(nlp)
    with nlp.select_pipes(enable=names):
        nlp.initialize()
    chosen = {name: pipes[name]._learner.trainer for name in names}
    order = list(pipes)
    last_reader = max((order.index(name) for name in names if chosen[name].add_tags), default=0)
    taggers = [
        name
        for name in order[:last_reader]
        if isinstance(pipes[name]._learner.trainer.codec, TagCodec)
    ]
    if taggers:
        examples = [Example(without_labels(doc, nlp.vocab), doc) for doc in train]
        with nlp.select_pipes(enable=taggers):
            nlp.initialize(lambda: examples)
    return chosen


def _part(tokens: Tokens, kept: Bools) -> Tokens:
    places = bounds_from_lengths(kept.astype(np.int64))
    bounds, documents = np.unique(places[tokens.bounds]), np.unique(places[tokens.documents])
    columns = tokens.words[kept], tokens.lower[kept], tokens.tags[kept]
    return Tokens(*columns, bounds, documents, tokens.strings)
