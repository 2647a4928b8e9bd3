"""The tokenizer `spacy_seqlab.Segmenter.v1`, which learns its tokens from a corpus.

spaCy may import this module for any pipeline, so the model, and Numba, are imported on demand.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import minibatch, registry

from spacy_seqlab.components import architectures
from spacy_seqlab.components.member import bare_pipeline
from spacy_seqlab.components.segmenter.cutting import Cutter
from spacy_seqlab.components.segmenter.text import as_characters, characters_of
from spacy_seqlab.errors import NamedErrors, require
from spacy_seqlab.files import write_whole
from spacy_seqlab.pickling import reduced

if TYPE_CHECKING:
    from spacy_seqlab.components.segmenter.arrays import ArrayCutter, Segmented

_NAME = "segmenter"


@registry.tokenizers("spacy_seqlab.Segmenter.v1")
def make_segmenter(model: Any = None) -> Callable[[Language], "Segmenter"]:
    """A tokenizer that learns from a corpus. `model` is one of our models, by default a CRF."""
    return partial(Segmenter, model=model)


class Segmenter:
    """A tokenizer's face on a component that labels characters.

    Until it is trained it makes a token of each character, so that Examples can be built.

    Args:
        nlp: The pipeline.
        model: One of our models, untrained. By default a CRF.
    """

    _array_cutter: "ArrayCutter | None" = None

    def __init__(self, nlp: Language, model: Any = None) -> None:
        if model is not None:
            from spacy_seqlab.models.sequence_model import SequenceModel

            require(
                isinstance(model, SequenceModel),
                f"{_NAME}: model is {model!r}. Name one of ours, as in "
                f'{{"@architectures": "{architectures.CRF}"}}, or leave it out.',
            )
        self.vocab, self._model, self._expects_training = nlp.vocab, model, True
        self._cutter = Cutter(self.vocab)

    @cached_property
    def _component(self) -> Any:
        from spacy_seqlab.components.fitted import FittedComponent
        from spacy_seqlab.components.segmenter.task import SegmentationTask, default_model

        model = self._model or default_model()
        return FittedComponent(bare_pipeline(self.vocab), _NAME, model, SegmentationTask())

    def __call__(self, text: str) -> Doc:
        """Cut `text` into the tokens of a Doc."""
        return self._segment([text])[0]

    def pipe(self, texts: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        """A Doc for each of `texts`, made `batch_size` at a time."""
        for batch in minibatch(texts, batch_size):
            yield from self._segment(batch)

    def without_docs(self, texts: Sequence[str]) -> "Segmented | None":
        """The tokens of `texts` as arrays, for `seqlab tag`. None if only Docs can hold them."""
        from spacy_seqlab.components.segmenter.arrays import ArrayCutter

        trained = not self._expects_training and self._component.learned()
        if not trained:
            return None
        self._array_cutter = self._array_cutter or ArrayCutter()
        found = self._array_cutter.segmented(texts, self._cut)
        in_context = trained.context.in_context
        return None if in_context and in_context.changes(found.batch) else found

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        word_lists: Any = None,
        pkuseg_model: Any = None,
        pkuseg_user_dict: Any = None,
    ) -> None:
        """Train from scratch on the reference tokens.

        Args:
            get_examples: Gives the training examples.
            nlp: The pipeline.
            word_lists: Names, each with a list of words or the path of a file of them.
            pkuseg_model: Not used. spaCy passes it to every Chinese tokenizer.
            pkuseg_user_dict: The same.
        """
        from spacy_seqlab.components.segmenter.features import read_lists

        with NamedErrors(_NAME):
            self._component.task.word_lists = read_lists(
                word_lists or {}, nlp.lang if nlp else None
            )
        self._component.initialize(get_examples, nlp=nlp)
        self._start_afresh()

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        """Score the tokens of `examples`. `kwargs` are not used."""
        return self._component.score(examples)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """All that it has learned. `exclude` is not used."""
        return self._component.to_bytes()

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "Segmenter":
        """Load `bytes_data`, which `to_bytes` gave. `exclude` is not used."""
        return self._load(bytes_data, _NAME)

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Save it as the file `path`. `exclude` is not used."""
        data = self.to_bytes()
        with write_whole(Path(path)) as stream:
            stream.write(data)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "Segmenter":
        """Load it from the file `path`. `exclude` is not used."""
        from spacy_seqlab.components.fitted import read_saved

        return self._load(read_saved(Path(path)), str(path))

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)

    def __getstate__(self) -> dict[str, Any]:
        """Pickles hold the versioned format, so that they too open in later releases."""
        settings = {"vocab": self.vocab, "model": self._model}
        return settings | {"saved": self.to_bytes(), "expects_training": self._expects_training}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.vocab, self._model = state["vocab"], state["model"]
        self._load(state["saved"], "A pickled segmenter")
        self._expects_training = state["expects_training"]

    def _load(self, data: bytes, source: str) -> "Segmenter":
        self._component.load(data, source)
        self._start_afresh()
        return self

    def _start_afresh(self) -> None:
        """With a new model, so that no cut of the old one is remembered."""
        self._expects_training, self._cutter, self._array_cutter = False, Cutter(self.vocab), None

    def _segment(self, texts: Sequence[str]) -> list[Doc]:
        trained = not self._expects_training and self._component.learned()
        if trained:
            docs, in_context = self._cutter.docs(texts, self._cut), trained.context.in_context
            return in_context.applied_to(docs) if in_context else docs
        if not self._expects_training:
            warnings.warn(
                "The segmenter is not trained, so each character is a token. Call "
                "nlp.initialize(lambda: examples), or run `python -m spacy train`.",
                stacklevel=3,
            )
        return self._cutter.docs(texts, lambda own: [(characters_of(text), []) for text in own])

    def _cut(self, texts: list[str]) -> list[tuple[list[str], list[bool]]]:
        from spacy_seqlab.components.segmenter.task import CharacterPassage

        passages = [CharacterPassage(as_characters(text)) for text in texts]
        self._component.set_annotations(passages, self._component.predict(passages))
        return [(passage.pieces, passage.in_multiword) for passage in passages]
