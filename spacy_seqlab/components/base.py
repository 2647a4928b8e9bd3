"""What all our components do alike: batches, losses, saving, and errors that give their name."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.components.member import Member, calling_pipeline
from spacy_seqlab.errors import NotTrainedError, SeqlabError, require
from spacy_seqlab.files import write_whole
from spacy_seqlab.storage import State, pack, read_model, unpacked

Self = TypeVar("Self", bound="Component")

_FILE = "model"
_BATCH_TOKENS = 100_000


class Component(Member, Pipe):
    def __call__(self, doc: Doc) -> Doc:
        self._annotate([doc])
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        for docs in _batches(stream, batch_size):
            try:
                self._annotate(docs)
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Any = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Take in more examples. The loss is the number of their labels that it gets wrong."""
        self._follow(calling_pipeline())
        losses = {} if losses is None else losses
        with self._named_errors():
            errors = self._update(list(examples))
        losses[self.name] = losses.get(self.name, 0.0) + errors
        return losses

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return pack(self._state())

    def from_bytes(self: Self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        with unpacked(bytes_data, self.name) as state:
            self._restore(state)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        data = self.to_bytes()
        with write_whole(Path(path) / _FILE) as stream:
            stream.write(data)

    def from_disk(self: Self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        file = Path(path) / _FILE
        require(
            file.is_file(),
            f"{file}: the saved model is missing. Copy the pipeline's whole folder, "
            "or train it again.",
        )
        with unpacked(read_model(file), str(file)) as state:
            self._restore(state)
        return self

    def _annotate(self, docs: Sequence[Doc]) -> None:
        raise NotImplementedError

    def _update(self, examples: list[Example]) -> int:
        raise NotImplementedError

    def _state(self) -> State:
        raise NotImplementedError

    def _restore(self, state: State) -> None:
        raise NotImplementedError

    def _not_trained(self) -> NotTrainedError:
        return NotTrainedError(
            f"{self.name} is not trained. Call nlp.initialize(lambda: examples) with labelled "
            "examples, or run `python -m spacy train` and load the pipeline that it saves."
        )

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except SeqlabError as error:
            raise type(error)(f"{self.name}: {error}") from None


def _batches(docs: Iterable[Doc], most_docs: int) -> Iterator[list[Doc]]:
    batch, n_tokens = [], 0
    for doc in docs:
        batch.append(doc)
        n_tokens += len(doc)
        if len(batch) >= most_docs or n_tokens >= _BATCH_TOKENS:
            yield batch
            batch, n_tokens = [], 0
    if batch:
        yield batch
