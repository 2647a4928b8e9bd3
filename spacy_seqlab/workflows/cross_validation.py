"""A component's training data in numbers, for fitting many models to it or to its folds."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.batch import POS, TAG
from spacy_seqlab.annotations.corpus import examples_of, without_labels
from spacy_seqlab.annotations.cutting import learn_cutting
from spacy_seqlab.annotations.sentences import SequenceEnds, TokenSequences
from spacy_seqlab.annotations.tag_codec import TagCodec
from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.components.segmenter.tokenizer import Segmenter
from spacy_seqlab.components.token_task import TokenTask
from spacy_seqlab.errors import require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.sequence_model import SequenceModel, TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools


@dataclass
class CrossValidation:
    """The labelled sentences of one component, which any number of models can be fitted to."""

    name: str  # of the component
    task: TokenTask
    template: SequenceModel
    cutting: SequenceEnds
    text: TokenSequences
    targets: Targets

    @classmethod
    def of(cls, component: Any, docs: Sequence[Doc], joint: bool = True) -> "CrossValidation":
        """Unless `joint`, a tagger's label is the tag alone, without its part of speech."""
        task, codec = component.task, component.task.codec
        task.survey(Whole(docs))
        batch = codec.read_gold(docs)
        if not joint and codec == TagCodec("tag"):
            if not batch.rows[:, TAG].any():
                batch.rows[:, TAG] = batch.rows[:, POS]
            batch.rows[:, POS] = 0
        cutting = learn_cutting(Whole(batch))
        text = task.sequences(batch, cutting)
        targets = task.targets(text)
        require(
            targets.labels and task.writer(targets.labels).names,
            f"{component.name}: {codec.no_labels(text)}",
        )
        return cls(component.name, task, component.trainer.template, cutting, text, targets)

    def read(self, docs: Sequence[Doc]) -> TokenSequences:
        """Other Docs, as this component would see them."""
        return self.task.sequences(self.task.codec.read_gold(docs), self.cutting)

    def training_set(self) -> TrainingSet:
        training_set = self.task.training_set(self.text.tokens, self.targets)
        return replace(training_set, lemmas=self.task.codec.lemmas(self.text))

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
            lemmas = None if whole.lemmas is None else whole.lemmas[~held]
            training_set = replace(
                whole, tokens=_part(tokens, ~held), targets=targets, lemmas=lemmas
            )
            yield training_set, _part(tokens, held), held


def untrained_components(nlp: Language) -> dict[str, Any]:
    """Our taggers and recognisers that are still to be fitted, which leaves out sourced ones."""
    return {
        name: pipe
        for name, pipe in nlp.pipeline
        if isinstance(pipe, FittedComponent)
        and isinstance(pipe.task, TokenTask)
        and not pipe.learned()
    }


def cross_validations(
    nlp: Language, names: Sequence[str], train: Sequence[Doc], joint: bool = True
) -> list[CrossValidation]:
    """Of these components, with their gazetteers read and any component that they read trained."""
    pipes = untrained_components(nlp)
    order = list(pipes)
    last_reader = max((order.index(n) for n in names if pipes[n].task.reads_tags), default=0)
    # A reader runs all that stands before it, such as a splitter before its tagger.
    earlier = order[:last_reader]
    with _cutting_word_lists(nlp, train):
        with nlp.select_pipes(enable=names):
            nlp.initialize()
        if earlier:
            examples = [Example(without_labels(doc, nlp.vocab), doc) for doc in train]
            with nlp.select_pipes(enable=earlier):
                nlp.initialize(lambda: examples)
    return [CrossValidation.of(pipes[name], train, joint) for name in names]


class _KeptSegmenter(Segmenter):
    """A trained segmenter that `nlp.initialize` leaves as it is."""

    def initialize(self, get_examples: Any, **settings: Any) -> None:
        pass


@contextmanager
def _cutting_word_lists(nlp: Language, train: Sequence[Doc]) -> Iterator[None]:
    """Gazetteers are cut by the tokenizer, so a segmenter must first learn `train`."""
    tokenizer, settings = nlp.tokenizer, nlp.config["initialize"]["components"].values()
    if isinstance(tokenizer, Segmenter) and any(own.get("gazetteers") for own in settings):
        examples = examples_of(train, nlp)
        with nlp.select_pipes(disable=nlp.pipe_names):
            nlp.initialize(lambda: examples)
        nlp.tokenizer = _KeptSegmenter(nlp).from_bytes(tokenizer.to_bytes())
    try:
        yield
    finally:
        nlp.tokenizer = tokenizer


def _part(tokens: Tokens, kept: Bools) -> Tokens:
    part = tokens.only(kept)
    return replace(part, documents=np.unique(part.documents))
