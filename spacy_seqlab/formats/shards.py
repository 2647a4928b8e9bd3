"""A corpus as a folder of numbered .spacy files, which `spacy train` reads in order of name."""

import re
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from spacy_seqlab.files import save_whole
from spacy_seqlab.formats.docs import documents_to_docbin
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import printable

# A name that no user's file has by chance, since a later run deletes these.
_SHARD = re.compile(r"seqlab-[0-9]+-of-[0-9]+\.spacy")
_DRAFTS = ".seqlab-shards-"
# No corpus, so that training stops at a folder that holds only some of its shards.
_UNFINISHED = "convert-did-not-finish.spacy"


def write_shards(
    documents: Iterable[list[Sentence]], folder: Path, most_tokens: int, report: CorpusReport
) -> None:
    """Replace the folder's shards, once every new one has been written."""
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    for abandoned in folder.glob(f"{_DRAFTS}*"):
        shutil.rmtree(abandoned)
    try:
        with TemporaryDirectory(prefix=_DRAFTS, dir=folder) as hidden:
            drafts = []
            for number, shard in enumerate(_cut(documents, most_tokens)):
                drafts.append(Path(hidden, str(number)))
                save_whole(drafts[-1], documents_to_docbin(shard))
            _replace_shards(folder, drafts)
    finally:
        if is_new and not any(folder.iterdir()):
            folder.rmdir()
    report.found["shards"] = f"{len(drafts):,}"
    if others := _other_corpora(folder):
        report.warn_of_output(
            f"Warning: {folder}: training on this folder also reads {printable(str(others[0]))} "
            f"({len(others):,} in all). Move away what is not part of the corpus."
        )


def _cut(documents: Iterable[list[Sentence]], most_tokens: int) -> Iterator[list[list[Sentence]]]:
    shard: list[list[Sentence]] = []
    size = 0
    for sentences in documents:
        tokens = sum(len(sentence.words) for sentence in sentences)
        if shard and size + tokens > most_tokens:
            yield shard
            shard, size = [], 0
        shard.append(sentences)
        size += tokens
    yield shard


def _replace_shards(folder: Path, drafts: list[Path]) -> None:
    (folder / _UNFINISHED).write_text("Run `seqlab convert` again.\n", "utf-8")
    for path in list(folder.iterdir()):
        if _SHARD.fullmatch(path.name):
            path.unlink()
    total = f"{len(drafts):05}"
    for number, draft in enumerate(drafts, start=1):
        draft.replace(folder / f"seqlab-{number:0{len(total)}}-of-{total}.spacy")
    (folder / _UNFINISHED).unlink()


def _other_corpora(folder: Path) -> list[Path]:
    names = (path.relative_to(folder) for path in folder.rglob("*.spacy"))
    visible = (name for name in names if not any(part.startswith(".") for part in name.parts))
    return sorted(name for name in visible if not _SHARD.fullmatch(str(name)))
