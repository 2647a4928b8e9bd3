"""A component whose model reads lists of feature names, where others read a sheet of tokens."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example, validate_examples

from spacy_seqlab.components.architectures import CRF
from spacy_seqlab.components.base import Component
from spacy_seqlab.components.listed_learner import Labelled, ListedLearner
from spacy_seqlab.errors import require
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.storage import State


class ListedComponent(Component):
    """A subclass gives `kind`, `_sequences`, `_label`, `_where_labels_go` and `score`."""

    kind: ClassVar[str]  # what it labels, in the plural. Saved with the model

    def __init__(self, nlp: Language, name: str, model: Any) -> None:
        require(
            isinstance(model, LinearModel),
            f"{name}: model is {model!r}. Name one that reads features, as in "
            f'{{"@architectures": "{CRF}"}}.',
        )
        self.name, self.vocab = name, nlp.vocab
        self._learner = ListedLearner(model)

    def _sequences(self, example: Example) -> Iterable[Labelled]:
        """Each sequence's features, and its labels, with None for a missing one."""
        raise NotImplementedError

    def _label(self, docs: Sequence[Doc], model: LinearModel) -> None:
        """Annotate the Docs with the trained model."""
        raise NotImplementedError

    def _where_labels_go(self) -> str:
        """A sentence for a user whose examples have no labels."""
        raise NotImplementedError

    @property
    def model(self) -> LinearModel:
        """Without the examples still waiting, since spaCy reads this after every `update`."""
        return self._learner.trained or self._learner.template

    @property
    def _template(self) -> LinearModel:
        return self._learner.template

    @property
    def labels(self) -> tuple[str, ...]:
        trained = self._current()
        return tuple(sorted(trained.classes_)) if trained else ()

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        """Train from scratch. After a failure or Ctrl-C, everything is as it was."""
        self._follow(nlp)
        examples = list(get_examples())
        learner = ListedLearner(self._learner.template)
        with self._named_errors():
            if sequences := self._read(examples):
                learner.fit(sequences, self.name)
            else:
                require(
                    _is_placeholder(examples),
                    f"the examples have no labels to learn. {self._where_labels_go()}",
                )
        self._learner = learner

    def _update(self, examples: list[Example]) -> int:
        return self._learner.update(self._read(examples))

    def _read(self, examples: list[Example]) -> list[Labelled]:
        validate_examples(examples, self.name)
        return [pair for example in examples for pair in self._sequences(example) if any(pair[1])]

    def _annotate(self, docs: Sequence[Doc]) -> None:
        trained = self._current()
        if trained is None:
            raise self._not_trained()
        with self._named_errors():
            self._label(docs, trained)

    def _current(self) -> LinearModel | None:
        with self._named_errors():
            return self._learner.caught_up()

    def _state(self) -> State:
        self._current()
        return {"kind": self.kind, **self._learner.state()}

    def _restore(self, state: State) -> None:
        require(
            state["kind"] == self.kind,
            f"the saved model labels {state['kind']}, and this component {self.kind}. "
            "Load it with the config that it was trained with.",
        )
        self._learner.restore(state)


def _is_placeholder(examples: list[Example]) -> bool:
    """The one unlabelled example that a bare `nlp.initialize()` passes."""
    return len(examples) == 1 and [word.text for word in examples[0].reference] == ["x", "y", "z"]
