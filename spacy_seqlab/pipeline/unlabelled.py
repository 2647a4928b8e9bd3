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

from spacy_seqlab.arrays import Keys
from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.errors import require
from spacy_seqlab.formats.text import TextFile, read_text
from spacy_seqlab.models.base import Lesson
from spacy_seqlab.pipeline import remarks
from spacy_seqlab.pipeline.corpus_files import read_docs
from spacy_seqlab.pipeline.examples import digest
from spacy_seqlab.pipeline.sentences import split_sentences
from spacy_seqlab.pipeline.sheet import ENT_IOB, IS_SPACE, Sheet

_DOCS_AT_ONCE = 1000
_CORPUS_SUFFIXES = {".bio", ".conll", ".conllu", ".csv", ".iob", ".json", ".jsonl", ".tsv"}
_FEWEST_ROWS = 10
_CONVERT = "Give plain text, or convert a corpus to a .spacy file with `seqlab convert`"


@dataclass(frozen=True)
class Unlabelled:
    sheets: Shards[Sheet]
    settings: dict[str, Any]  # of `HMM.baum_welch`

    def teach(self, hmm: Any, enders: Keys, lesson: Lesson) -> None:
        """Go on from the `lesson` that `hmm` has just learned."""
        corpus = self.sheets.map(lambda sheet: split_sentences(sheet, enders).tokens)
        n_tokens, n_sentences = corpus.sum(lambda tokens: (len(tokens), len(tokens.bounds) - 1))
        size = f"{n_tokens:,} unlabelled tokens in {n_sentences:,} sentences"
        remarks.say(lesson.name, f"learning from {size}")
        checkpoint = lesson.checkpoint and lesson.checkpoint.about(
            self.sheets.sum(digest), float(self.settings.get("weight", 0))
        )
        hmm._baum_welch(
            corpus, dev=lesson.dev, title=lesson.name, checkpoint=checkpoint, **self.settings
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
    sheets = _sheets(source, nlp, client)
    require(
        sheets.sum(lambda sheet: int(np.count_nonzero(sheet.rows[:, IS_SPACE] == 0))),
        "the unlabelled text has no words. Check its path, or set unlabelled to null.",
    )
    given = {"weight": weight, "max_iterations": iterations}
    return Unlabelled(sheets, {name: value for name, value in given.items() if value is not None})


def _sheets(source: Any, nlp: Language, client: Any) -> Shards[Sheet]:
    files = _corpus_files(source)
    in_files = chain.from_iterable(read_docs(file, nlp.vocab) for file in files)
    docs = in_files if files else _docs(source, nlp)
    if client is None:
        return Whole(_sheet(docs))
    from spacy_seqlab.pipeline import spreading

    if files:
        return spreading.read_there(spreading.spread_files(client, files, nlp.vocab), _sheet)
    return spreading.read_and_send(client, docs, _sheet)


def _sheet(docs: Iterable[Doc]) -> Sheet:
    strings: dict[int, str] = {}
    batches = minibatch(docs, _DOCS_AT_ONCE)
    sheet = Sheet.joined(Sheet.of(batch).detached(strings) for batch in batches)
    sheet.rows[:, ENT_IOB:] = 0
    return sheet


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
        source = _lines(read_text(Path(source), lang=nlp.lang))
    require(isinstance(source, Iterable), f"unlabelled is {source!r}. Give a path, texts or Docs.")
    for number, item in enumerate(source):
        require(
            isinstance(item, str | Doc),
            f"unlabelled[{number}] is a {type(item).__name__}. Give a path, texts or Docs.",
        )
        yield nlp.make_doc(item) if isinstance(item, str) else item


def _lines(file: TextFile) -> list[str]:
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
