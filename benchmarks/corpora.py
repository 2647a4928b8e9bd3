"""The corpora that the benchmark knows, and how it finds a user's own."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import spacy
from spacy.tokens import Doc

from spacy_seqlab.errors import require
from spacy_seqlab.evaluation.evaluate import are_known, words_of
from spacy_seqlab.formats import read_docs

# Name: language, subfolder, training file, test file.
PUBLIC = {
    "EWT": ("en", "ud-english-ewt", "en_ewt-ud-train.conllu", "en_ewt-ud-test.conllu"),
    "Spanish": ("es", "conll2002-spanish", "esp.train", "esp.testb"),
    "WNUT17": ("en", "wnut17", "wnut17train.conll", "emerging.test.annotated"),
}
# Name: language, subfolder, the start of the files' names.
_TREEBANKS = {
    "EWT": ("en", "ud-english-ewt", "en_ewt"),
    "Wolof": ("xx", "ud-wolof-wtb", "wo_wtb"),
    "Taiga": ("ru", "ud-russian-taiga", "ru_taiga"),
}


@dataclass
class Corpus:
    name: str
    lang: str
    train_path: Path
    test_path: Path
    most_docs: int | None = None

    @cached_property
    def train(self) -> list[Doc]:
        return self._read(self.train_path)

    @cached_property
    def test(self) -> list[Doc]:
        return self._read(self.test_path)

    @cached_property
    def known(self) -> list[bool]:
        """Whether each test word occurs in training."""
        return are_known(words_of(self.test), words_of(self.train))

    @property
    def test_words(self) -> int:
        return sum(map(len, self.test))

    def _read(self, path: Path) -> list[Doc]:
        return list(islice(read_docs(path, spacy.blank(self.lang)), self.most_docs))


def public_corpora(folder: Path, most_docs: int | None) -> dict[str, Corpus]:
    """Those of the public corpora that have a subfolder in `folder`."""
    return {
        name: Corpus(name, lang, folder / home / train, folder / home / test, most_docs)
        for name, (lang, home, train, test) in PUBLIC.items()
        if (folder / home).is_dir()
    }


def treebanks_beside(known: Corpus) -> list[Corpus]:
    """Those whose subfolders stand beside that of a public corpus."""
    found = []
    for name, (lang, home, stem) in _TREEBANKS.items():
        folder = known.train_path.parent.parent / home
        train, test = (folder / f"{stem}-ud-{split}.conllu" for split in ("train", "test"))
        if folder.is_dir():
            found.append(Corpus(name, lang, train, test, known.most_docs))
    return found


def own_corpus(folder: Path, lang: str, most_docs: int | None) -> Corpus:
    """The one file with "train" in its name, and the one with "test"."""
    train, test = (_only_file(folder, split) for split in ("train", "test"))
    return Corpus(folder.resolve().name, lang, train, test, most_docs)


def _only_file(folder: Path, split: str) -> Path:
    paths = sorted(path for path in folder.glob(f"*{split}*") if path.is_file())
    require(
        len(paths) == 1,
        f'{folder}: expected one file with "{split}" in its name, found '
        f"{', '.join(path.name for path in paths) or 'none'}. Name a folder with one training file "
        f"and one test file, or with {' or '.join(entry[1] for entry in PUBLIC.values())} in it.",
    )
    return paths[0]
