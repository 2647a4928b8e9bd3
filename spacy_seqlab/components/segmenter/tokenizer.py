"""The tokenizer `spacy_seqlab.Segmenter.v1`, for text that has no spaces between its words.

spaCy may import this module for any pipeline, so the model, and Numba, are imported on demand.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example, validate_examples
from spacy.util import minibatch, registry

from spacy_seqlab.components import architectures
from spacy_seqlab.components.segmenter.text import make_doc, passages_of, segmented_passages
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.files import write_whole
from spacy_seqlab.pickling import reduced
from spacy_seqlab.storage import State, pack, read_model, unpacked

if TYPE_CHECKING:
    from spacy_seqlab.components.segmenter.task import WordModel

_NAME = "segmenter"
# What a bare `nlp.initialize()` passes.
_PLACEHOLDER = [["x", "y", "z"]]


@registry.tokenizers("spacy_seqlab.Segmenter.v1")
def make_segmenter(model: Any = None) -> Callable[[Language], "Segmenter"]:
    return partial(Segmenter, model=model)


class Segmenter:
    """Until it is trained it makes a token of each character, so that Examples can be built."""

    def __init__(self, nlp: Language, model: Any = None) -> None:
        if model is not None:
            from spacy_seqlab.models.sequence_model import SequenceModel

            require(
                isinstance(model, SequenceModel),
                f"{_NAME}: model is {model!r}. Name one of ours, as in "
                f'{{"@architectures": "{architectures.CRF}"}}, or leave it out.',
            )
        self.vocab, self._template = nlp.vocab, model
        self._trained: WordModel | None = None
        self._expects_training = True

    def __call__(self, text: str) -> Doc:
        return self._segment([text])[0]

    def pipe(self, texts: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        for batch in minibatch(texts, batch_size):
            yield from self._segment(batch)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        word_lists: Any = None,
        # spaCy adds these two to every Chinese pipeline's settings. They have no effect.
        pkuseg_model: Any = None,
        pkuseg_user_dict: Any = None,
    ) -> None:
        """Train from scratch on the reference tokens. Each word list is a path or a list."""
        from spacy_seqlab.components.segmenter.task import WordModel
        from spacy_seqlab.components.segmenter.words import read_lists

        examples = list(get_examples())
        validate_examples(examples, "Segmenter.initialize")
        references = [example.reference for example in examples]
        if [[token.text for token in islice(doc, 4)] for doc in references[:2]] != _PLACEHOLDER:
            try:
                lists = read_lists(word_lists or {}, nlp.lang if nlp else None)
                passages = segmented_passages(references)
                self._trained = WordModel.fit(passages, lists, self._template, _NAME)
            except SeqlabError as error:
                raise type(error)(f"{_NAME}: {error}") from None
        self._expects_training = False

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        return Scorer.score_tokenization(examples)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return pack({"kind": "words", "trained": self._trained and self._trained.state()})

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "Segmenter":
        return self._load(bytes_data, _NAME)

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        data = self.to_bytes()
        with write_whole(Path(path)) as stream:
            stream.write(data)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "Segmenter":
        require(
            Path(path).is_file(),
            f"{path}: the saved segmenter is missing. Copy the pipeline's whole folder, "
            "or train it again.",
        )
        return self._load(read_model(Path(path)), str(path))

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)

    def __getstate__(self) -> State:
        """Pickles hold the versioned format, so that they too open in later releases."""
        return {
            "vocab": self.vocab,
            "model": self._template,
            "saved": self.to_bytes(),
            "expects_training": self._expects_training,
        }

    def __setstate__(self, state: State) -> None:
        self.vocab, self._template = state["vocab"], state["model"]
        self._load(state["saved"], "A pickled segmenter")
        self._expects_training = state["expects_training"]

    def _load(self, data: bytes, source: str) -> "Segmenter":
        trained = None
        with unpacked(data, source) as state:
            require(
                state["kind"] == "words",
                "this saved model is not a segmenter. Load a pipeline's `tokenizer` file.",
            )
            if state["trained"] is not None:
                from spacy_seqlab.components.segmenter.task import WordModel

                trained = WordModel.restore(state["trained"], self._template)
        self._trained, self._expects_training = trained, False
        return self

    def _segment(self, texts: Sequence[str]) -> list[Doc]:
        by_text = list(map(passages_of, texts))
        passages = list(chain.from_iterable(by_text))
        if self._trained:
            passages = self._trained.segment(passages)
        elif not self._expects_training:
            warnings.warn(
                "The segmenter is not trained, so each character is a token. Call "
                "nlp.initialize(lambda: examples), or run `python -m spacy train`.",
                stacklevel=3,
            )
        remaining = iter(passages)
        return [
            make_doc(self.vocab, text, chain.from_iterable(islice(remaining, len(own))))
            for text, own in zip(texts, by_text, strict=True)
        ]
