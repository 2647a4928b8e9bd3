"""Text with no labels, from which `hmm_tagger` goes on learning by Baum-Welch."""

import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import minibatch

from spacy_seqlab.annotations.batch import ENT_IOB, IS_SPACE, Batch
from spacy_seqlab.annotations.corpus import read_docbin
from spacy_seqlab.annotations.examples import digest
from spacy_seqlab.annotations.sentences import SequenceEnds, split_sentences
from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.components.training import messages
from spacy_seqlab.errors import require
from spacy_seqlab.models.sequence_model import TrainingSet

_DOCS_AT_ONCE = 1000
_CORPUS_SUFFIXES = {".bio", ".conll", ".conllu", ".csv", ".iob", ".json", ".jsonl", ".tsv"}
_FEWEST_ROWS = 10
_CONVERT = "Give plain text, or convert a corpus to a .spacy file with `seqlab convert`"


@dataclass(frozen=True)
class Unlabelled:
    """The text, and how to learn from it."""

    batches: Shards[Batch]
    settings: dict[str, Any]  # of `HMM.baum_welch`

    def teach(self, hmm: Any, cutting: SequenceEnds, training_set: TrainingSet) -> None:
        """Go on from the `training_set` that `hmm` has just learned."""
        corpus = self.batches.map(lambda batch: split_sentences(batch, cutting).tokens)
        n_tokens, n_sentences = corpus.sum(lambda tokens: (len(tokens), len(tokens.bounds) - 1))
        size = f"{n_tokens:,} unlabelled tokens in {n_sentences:,} sentences"
        messages.say(training_set.name, f"learning from {size}")
        checkpoint = training_set.checkpoint and training_set.checkpoint.about(
            self.batches.sum(digest), float(self.settings.get("weight", 0))
        )
        hmm.learn_unlabelled(
            corpus,
            dev=training_set.dev,
            title=training_set.name,
            checkpoint=checkpoint,
            **self.settings,
        )


def read_unlabelled(
    source: Any, nlp: Language, weight: Any, iterations: Any, client: Any = None
) -> Unlabelled:
    """`source` is the path of a text file or of .spacy files, or else strings or Docs."""
    require(
        weight is None or (isinstance(weight, Real) and 0 < float(weight) < float("inf")),
        f"unlabelled_weight is {weight!r}. Give a number above 0, or null.",
    )
    require(
        iterations is None or (isinstance(iterations, Integral) and int(iterations) >= 0),
        f"unlabelled_iterations is {iterations!r}. Give a whole number from 0 up, or null.",
    )
    batches = _batches(source, nlp, client)
    require(
        batches.sum(lambda batch: int(np.count_nonzero(batch.rows[:, IS_SPACE] == 0))),
        "the unlabelled text has no words. Check its path, or set unlabelled to null.",
    )
    given = {"weight": weight, "max_iterations": iterations}
    return Unlabelled(batches, {name: value for name, value in given.items() if value is not None})


def _batches(source: Any, nlp: Language, client: Any) -> Shards[Batch]:
    files = _corpus_files(source)
    in_files = chain.from_iterable(read_docbin(file, nlp.vocab) for file in files)
    docs = in_files if files else _docs(source, nlp)
    if client is None:
        return Whole(_batch(docs))
    from spacy_seqlab.components.training import spreading

    if files:
        return spreading.read_there(spreading.spread_files(client, files, nlp.vocab), _batch)
    return spreading.read_and_send(client, docs, _batch)


def _batch(docs: Iterable[Doc]) -> Batch:
    strings: dict[int, str] = {}
    chunks = minibatch(docs, _DOCS_AT_ONCE)
    batch = Batch.joined(Batch.of(chunk).detached(strings) for chunk in chunks)
    batch.rows[:, ENT_IOB:] = 0
    return batch


def _corpus_files(source: Any) -> list[Path]:
    if not isinstance(source, str | PathLike):
        return []
    path = Path(source)
    require(
        path.exists(),
        f"unlabelled is {str(source)!r}, and there is no such file. "
        "Name a text file or a .spacy file, or set unlabelled to null.",
    )
    if not path.is_dir():
        return [path] if path.suffix == ".spacy" else []
    files = sorted(path.rglob("*.spacy"))
    require(files, f"unlabelled is the folder {path}, which has no .spacy files. {_CONVERT}.")
    return files


def _docs(source: Any, nlp: Language) -> Iterable[Doc]:
    if isinstance(source, str | PathLike):
        source = _lines(Path(source), nlp.lang)
    require(isinstance(source, Iterable), f"unlabelled is {source!r}. Give a path, texts or Docs.")
    for number, item in enumerate(source):
        require(
            isinstance(item, str | Doc),
            f"unlabelled[{number}] is a {type(item).__name__}. Give a path, texts or Docs.",
        )
        yield nlp.make_doc(item) if isinstance(item, str) else item


def _lines(path: Path, lang: str | None) -> list[str]:
    # Imported late, since tagging needs no reader of files and they take long to load.
    from spacy_seqlab.formats.text.file import read_text

    file = read_text(path, lang=lang)
    if Path(file.name.lower().removesuffix(".gz")).suffix in _CORPUS_SUFFIXES:
        raise file.error("this is a corpus, whose labels would be read as words", _CONVERT)
    head = file.head()
    widths = Counter(len(line.split()) for line in head if not line.startswith("#"))
    if any(
        width > 1 and n >= max(_FEWEST_ROWS, 0.9 * widths.total()) for width, n in widths.items()
    ):
        warnings.warn(
            f"{file.name} seems to be in columns, but every field is read as a word. {_CONVERT}.",
            stacklevel=2,
        )
    if file.encoding_guessed:
        warnings.warn(f"{file.name}: {file.encoding_note()}, save it as UTF-8.", stacklevel=2)
    return list(filter(str.strip, file.lines))
