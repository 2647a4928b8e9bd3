"""The component that `crf_morphologizer` makes, which takes a user's dictionary."""

import dataclasses
import warnings
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.components.morphology.dictionary import Dictionary
from spacy_seqlab.components.morphology.dictionary_writer import DictionaryWriter
from spacy_seqlab.components.morphology.task import MorphologyTask
from spacy_seqlab.components.task import Trained
from spacy_seqlab.components.training.settings import InitializeSettings
from spacy_seqlab.components.training.word_lists import read_list_file
from spacy_seqlab.errors import NamedErrors, require
from spacy_seqlab.formats.dictionary import dictionary_rows, read_dictionary
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.targets import Targets


class Morphologizer(FittedComponent):
    """Sets tags, features and lemmas. Its arguments are those of `FittedComponent`."""

    task: MorphologyTask

    def add_dictionary(self, dictionary: Any, *, replace: bool = False) -> int:
        """Limit the analyses of some forms and set their lemmas. It gives the number of rows read.

        Args:
            dictionary: The path of a table, or rows. A row is a dict, or a tuple in the order
                form, lemma, upos, xpos, feats. A form that was listed before loses its old rows.
            replace: Whether to forget all that was listed before.
        """
        newer, older = self._read(dictionary), self.task.dictionary
        self._use(older.updated(newer) if older and not replace else newer)
        return len(newer)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        dictionary: Any = None,
        gazetteers: Any = None,
        clusters: Any = None,
        embeddings: Any = None,
        dev: Any = None,
        unlabelled: Any = None,
        unlabelled_weight: Any = None,
        unlabelled_iterations: Any = None,
        scheduler: Any = None,
        checkpoints: Any = None,
    ) -> None:
        """Train from scratch.

        Args:
            get_examples: Gives the training examples, afresh at each call.
            nlp: The pipeline.
            dictionary: As for `add_dictionary`. With none, it keeps any that it has.
            gazetteers, clusters, embeddings, dev, scheduler, checkpoints: As for any
                `FittedComponent`.
            unlabelled, unlabelled_weight, unlabelled_iterations: Refused, as for any CRF.
        """
        # Each is named above, since spaCy checks a config against the signature.
        arguments = locals().copy()
        settings = {name: arguments[name] for name in InitializeSettings._fields}
        own = self.task.dictionary if dictionary is None else self._read(dictionary)
        super().initialize(get_examples, nlp=nlp, **settings)
        if own:
            self._use(own)

    def lattice(
        self, trained: Trained, sequences: Any, given: Targets | None, docs: Iterable[Doc]
    ) -> Lattice:
        """The dictionary holds in calibration too, where nothing else is given."""
        return super().lattice(trained, sequences, given or trained.writer.given(sequences), docs)

    def _read(self, source: Any) -> Dictionary:
        with NamedErrors(self.name):
            if isinstance(source, str | PathLike):
                require(
                    Path(source).exists(),
                    f"{source}: no such file.\nCheck the path of the dictionary.",
                )
                return Dictionary.of(read_dictionary(read_list_file(Path(source), self.vocab.lang)))
            require(isinstance(source, Iterable), f"dictionary is {source!r}. Give a path or rows.")
            return Dictionary.of(dictionary_rows(source))

    def _use(self, dictionary: Dictionary) -> None:
        task, trained = dataclasses.replace(self.task, dictionary=dictionary), self.learned()
        if trained:
            writer = task.writer_for(trained.model)
            for caution in writer.cautions() if isinstance(writer, DictionaryWriter) else ():
                warnings.warn(f"{self.name}: {caution}", stacklevel=3)
            self.start_from(self.trainer, dataclasses.replace(trained, writer=writer))
        self.task = task
