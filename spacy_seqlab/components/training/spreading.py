"""Reading a corpus into batches on the workers of a cluster."""

import math
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from spacy.attrs import IS_SPACE, LOWER
from spacy.tokens import Doc
from spacy.training import Example
from spacy.training.batchers import minibatch_by_words
from spacy.vocab import Vocab

from spacy_seqlab.annotations.batch import Batch
from spacy_seqlab.annotations.codec import Codec
from spacy_seqlab.annotations.corpus import FileExamples, read_docbin
from spacy_seqlab.annotations.examples import read_examples
from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.cluster.spread import Spread
from spacy_seqlab.errors import require

_FEWEST_SHARDS = 8
_LEAST_BYTES = 250_000
_FIRST_TOKENS, _LATER_TOKENS = [64_000] * 4, 256_000

# Catching warnings is not safe in two threads at once.
_READING = threading.Lock()


@dataclass(frozen=True)
class _FilePart:
    """One of several equal parts of a `.spacy` file, which a worker reads."""

    path: Path
    number: int
    n_parts: int
    getters: dict[int, Any]  # of the vocabulary

    def __iter__(self) -> Iterator[Doc]:
        require(
            self.path.is_file(),
            f"a worker cannot find {self.path}. Workers read the files themselves, so put those "
            "on a shared disk, under the same path on every machine.",
        )
        vocab = Vocab(lex_attr_getters=self.getters)  # type: ignore[arg-type]
        return filter(len, read_docbin(self.path, vocab, self.number, self.n_parts))


def spread_examples(
    client: Any, task: Any, get_examples: Callable[[], Iterable[Example]], vocab: Vocab
) -> tuple[Shards[Batch], list[Path] | None]:
    """The corpus of a `TokenTask`, and its files if the workers could read those themselves."""
    examples = get_examples()
    if isinstance(examples, FileExamples) and examples.files:
        docs = spread_files(client, examples.files, vocab)
        task.survey(docs)
        batches = read_there(docs, partial(_read_references, task.codec))
        return batches.gathered(_joined), examples.files
    task.survey(Whole(example.reference for example in examples))
    return read_and_send(client, get_examples(), task.read_examples).gathered(_joined), None


def spread_files(client: Any, files: Sequence[Path], vocab: Vocab) -> Spread[Iterable[Doc]]:
    """A shard a file, unless there are few: then the large ones are cut."""
    getters: Any = vocab.lex_attr_getters  # type: ignore[attr-defined]
    needed = {name: getters[name] for name in (LOWER, IS_SPACE) if name in getters}
    parts = []
    for path in files:
        size = path.stat().st_size
        count = min(math.ceil(_FEWEST_SHARDS / len(files)), 1 + size // _LEAST_BYTES)
        parts += [
            (_FilePart(path.resolve(), i, count, needed), size // count) for i in range(count)
        ]
    return Spread.of(client, parts)


def read_there(
    docs: Spread[Iterable[Doc]], read: Callable[[Iterable[Doc]], Batch]
) -> Spread[Batch]:
    """The workers' warnings are repeated here, where the user sees them."""
    results = docs.map(partial(_with_warnings, read))
    for message in results.sum(lambda result: result[1]):
        warnings.warn(message, stacklevel=2)
    return results.map(lambda result: result[0])


def read_and_send(client: Any, items: Iterable[Any], read: Callable[[Any], Batch]) -> Spread[Batch]:
    """For Docs or Examples that exist only in this process."""
    sizes: Any = chain(_FIRST_TOKENS, repeat(_LATER_TOKENS))
    batches = map(read, minibatch_by_words(items, sizes))
    at_least_one = chain([next(batches, Batch.joined([]))], batches)
    return Spread.of(client, ((batch, len(batch.rows)) for batch in at_least_one))


def _joined(batches: list[Batch]) -> Batch:
    return Batch.joined(filter(len, batches))


def _with_warnings(
    read: Callable[[Iterable[Doc]], Batch], docs: Iterable[Doc]
) -> tuple[Batch, dict[str, None]]:
    with _READING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        batch = read(docs)
    return batch, dict.fromkeys(str(warning.message) for warning in caught)


def _read_references(codec: Codec, docs: Iterable[Doc]) -> Batch:
    return read_examples((Example(doc, doc) for doc in docs), codec.read_gold, keep_tags=False)
