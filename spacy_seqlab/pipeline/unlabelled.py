"""Text with no labels, from which `hmm_tagger` goes on learning by Baum-Welch."""

import sys
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Corpus
from spacy.util import minibatch

from spacy_seqlab.arrays import Keys
from spacy_seqlab.errors import require
from spacy_seqlab.formats.text import TextFile, read_text
from spacy_seqlab.models.base import Lesson
from spacy_seqlab.pipeline.sentences import split_sentences
from spacy_seqlab.pipeline.sheet import ENT_IOB, IS_SPACE, Sheet

_DOCS_AT_ONCE = 1000
_CORPUS_SUFFIXES = {".bio", ".conll", ".conllu", ".csv", ".iob", ".json", ".jsonl", ".tsv"}
_FEWEST_ROWS = 10
_CONVERT = "Give plain text, or convert a corpus to a .spacy file with `seqlab convert`"


@dataclass(frozen=True)
class Unlabelled:
    sheet: Sheet
    settings: dict[str, Any]  # of `HMM.baum_welch`

    def teach(self, hmm: Any, enders: Keys, lesson: Lesson) -> None:
        """Go on from the `lesson` that `hmm` has just learned."""
        tokens = split_sentences(self.sheet, enders).tokens
        if lesson.name:
            print(
                f"{lesson.name}: learning from {len(tokens):,} unlabelled tokens "
                f"in {len(tokens.bounds) - 1:,} sentences",
                file=sys.stderr,
            )
        hmm._baum_welch(tokens, dev=lesson.dev, title=lesson.name, **self.settings)


def read_unlabelled(source: Any, nlp: Language, weight: Any, iterations: Any) -> Unlabelled:
    """`source` is the path of a text file or of .spacy files, or else strings or Docs."""
    require(
        weight is None or (isinstance(weight, Real) and 0 < float(weight) < float("inf")),
        f"unlabelled_weight is {weight!r}. Give a number above 0, or null.",
    )
    require(
        iterations is None or (isinstance(iterations, Integral) and int(iterations) >= 0),
        f"unlabelled_iterations is {iterations!r}. Give a whole number from 0 up, or null.",
    )
    strings: dict[int, str] = {}
    batches = minibatch(_docs(source, nlp), _DOCS_AT_ONCE)
    sheet = Sheet.joined([Sheet.of(docs).detached(strings) for docs in batches])
    require(
        not sheet.rows[:, IS_SPACE].all(),
        "the unlabelled text has no words. Check its path, or set unlabelled to null.",
    )
    sheet.rows[:, ENT_IOB:] = 0
    given = {"weight": weight, "max_iterations": iterations}
    return Unlabelled(sheet, {name: value for name, value in given.items() if value is not None})


def _docs(source: Any, nlp: Language) -> Iterable[Doc]:
    if isinstance(source, str | PathLike):
        path = Path(source)
        require(
            path.exists(),
            f"unlabelled is {str(source)!r}, and there is no such file. "
            "Name a text file or a .spacy file, or set unlabelled to null.",
        )
        if path.is_dir() or path.suffix == ".spacy":
            yield from Corpus(path).read_docbin(nlp.vocab, sorted(path.rglob("*.spacy")) or [path])
            return
        source = _lines(read_text(path, lang=nlp.lang))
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
