"""Convert the three files of a task's workflow. A file that is not named is the task's sample."""

import sys
from pathlib import Path

import typer

from spacy_seqlab import SeqlabError, formats
from spacy_seqlab.formats.text import read_text
from spacy_seqlab.tagging.detection import is_corpus

SAMPLES = Path("corpus/tasks")


def convert_task(
    task: str,
    folder: Path,
    train: Path,
    dev: Path,
    test: Path,
    lang: str = "en",
    format: str = "",
    encoding: str = "",
    columns: str = "",
    spans_key: str = "",
) -> None:
    """Write train.spacy, dev.spacy and test.spacy in FOLDER."""
    if task == "segmentation" and lang == "en":
        lang = "zh"
    for split, path in {"train": train, "dev": dev, "test": test}.items():
        if path == Path(f"corpus/{split}.conll"):
            [path] = (SAMPLES / task).glob(f"{split}.*")
        if not path.exists():
            raise SystemExit(f"{path}: no such file. Check --vars.{split}.")
        chosen = format or (None if columns else usual_format(task, path, lang, encoding))
        options = formats.Options(
            lang, chosen, encoding or None, columns=columns or None, spans_key=spans_key or None
        )
        report = formats.convert(path, folder / f"{split}.spacy", options)
        print(report.summary())
        for warning in report.warnings():
            print(warning, file=sys.stderr)


def usual_format(task: str, path: Path, lang: str, encoding: str) -> str | None:
    """What the task says of a file that `convert` could not tell by itself."""
    if task == "dialogue":
        return "dialogue"
    if task == "segmentation":
        files = sorted(path.rglob("*.txt")) if path.is_dir() else [path]
        if files and not is_corpus(read_text(files[0], encoding or None, lang), formats.Options()):
            return "words"
    return None


if __name__ == "__main__":
    try:
        typer.run(convert_task)
    except SeqlabError as error:
        raise SystemExit(str(error)) from None
