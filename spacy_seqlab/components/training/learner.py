"""What a component knows, and how `initialize`, `update` and loading change that."""

import threading
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path

from spacy.language import Language
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_seqlab.annotations.annotation import fit_calibration
from spacy_seqlab.annotations.batch import Batch
from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.components.training.initializing import GetExamples, Settings
from spacy_seqlab.components.training.pending import Backlog
from spacy_seqlab.components.training.trained import Trained
from spacy_seqlab.components.training.trainer import NoLabelsError, Trainer
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.extractors.clusters import Clusters
from spacy_seqlab.features.extractors.vectors import reading_from
from spacy_seqlab.storage import State, check, checked_strings

# Catching up on fewer tokens than this is over too soon to need a progress bar.
_QUIET_TOKENS = 20_000
# Shared, since a component that held a lock could not be pickled. Re-entrant, since a component
# that reads tags makes its tagger catch up first.
_LOCK = threading.RLock()


class Learner:
    backlog: Backlog
    spread_files: list[Path] | None  # that a cluster has just learned
    _dev: Batch | None

    def __init__(self, trainer: Trainer) -> None:
        self.trainer = trainer
        self.added_labels: list[str] = []
        self._start_from(None)

    @property
    def trained(self) -> Trained | None:
        return self.backlog.current

    def initialize(
        self, get_examples: GetExamples, nlp: Language, vocab: Vocab, title: str, settings: Settings
    ) -> None:
        """After a failure or Ctrl-C, the model is as it was. `vocab` has any vectors."""
        self.spread_files = None
        trainer = replace(self.trainer, features=reading_from(vocab, self.trainer.features))
        start = settings.train(trainer, get_examples, nlp, title)
        self.trainer = start.trainer
        self._start_from(start.trained, start.dev)
        self.spread_files = start.spread_files

    def update(self, examples: Sequence[Example], title: str) -> int:
        """Keep the examples for `catch_up`, and count the tokens that are labelled wrong so far."""
        with _LOCK:
            if self.trained is None and not self.backlog.waiting:
                self.trainer.codec.survey(Whole(example.reference for example in examples))
            batch = self.trainer.read(examples)
            self.backlog.add(batch, self.trainer.fingerprints(batch))
            if self.backlog.is_due:
                try:
                    self.catch_up(title)
                except NoLabelsError:
                    # Examples that are all `O` may yet be followed by one with an entity.
                    if not self.trainer.count_errors(None, batch):
                        raise
                    self.backlog.postpone()
            return self.trainer.count_errors(self.trained, batch)

    def catch_up(self, title: str) -> None:
        with _LOCK:
            if not (self.backlog.waiting or self.backlog.is_due):
                return
            plan = self.backlog.plan(self.trainer.template.adds_counts)
            title = title if len(plan.batch.rows) > _QUIET_TOKENS else ""
            try:
                trained = self.trainer.fit(Whole(plan.batch), plan.base, self._dev, title)
            except SeqlabError:
                if self.trained:
                    # Examples that are refused must not keep a good model from use.
                    self._start_from(self.trained, self._dev)
                raise
            self.backlog.mark_learned(plan, trained)

    def calibrate(self, examples: Iterable[Example]) -> None:
        with _LOCK:
            trained = self.trained
            assert trained is not None
            batch = self.trainer.read(examples)
            text = self.trainer.text(batch, trained.enders)
            lattice = trained.model.token_lattice(text.tokens)
            calibration = fit_calibration(text, lattice, trained.writer)
            self.backlog.current = replace(trained, calibration=calibration)

    def state(self) -> State:
        return {
            "kind": self.trainer.codec.kind,
            "codec": self.trainer.codec.state(),
            "added_labels": self.added_labels,
            "after_segmenter": self.trainer.after_segmenter,
            "word_lists": self.trainer.word_lists,
            # A trained model has them in its extractor.
            "clusters": {} if self.trained else self.trainer.clusters,
            "trained": self.trained.state() if self.trained else None,
        }

    def restore(self, state: State) -> None:
        codec = copy(self.trainer.codec)
        require(
            state["kind"] == codec.kind,
            f"the saved model labels {state['kind']}, and this component {codec.kind}. "
            "Load it with the config that it was trained with.",
        )
        codec.restore(state["codec"])
        lists, added = dict(state["word_lists"]), checked_strings(state, "added_labels")
        check(all(isinstance(text, str) for text in lists.values()), "a gazetteer is not text")
        table = dict(state.get("clusters", {}))
        check(set(map(type, [*table, *table.values()])) <= {str}, "a cluster is not text")
        trainer = replace(
            self.trainer, codec=codec, word_lists=lists, clusters=table, unlabelled=None
        )
        trainer.after_segmenter = bool(state.get("after_segmenter"))
        trained = None
        if state["trained"] is not None:
            trained = Trained.restore(state["trained"], trainer.template, trainer.features, codec)
            for extractor in trained.model.extractors_.values():
                if isinstance(extractor, Clusters):
                    trainer.clusters = dict(extractor.by_word)
        self.trainer, self.added_labels = trainer, added
        self._start_from(trained)

    def _start_from(self, trained: Trained | None, dev: Batch | None = None) -> None:
        self.backlog, self._dev, self.spread_files = Backlog(trained), dev, None
