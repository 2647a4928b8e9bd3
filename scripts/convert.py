"""Convert a workflow's three files, as `seqlab convert` would, with what their task implies."""

from pathlib import Path

import typer
from running import run_script
from tasks import check_task, corpus_file

from spacy_seqlab import formats
from spacy_seqlab.formats.text import read_text
from spacy_seqlab.tagging.detection import is_corpus


def convert(
    folder: Path,
    train: Path,
    dev: Path,
    test: Path,
    task: str = "",
    lang: str = "en",
    format: str = "",
    encoding: str = "",
    columns: str = "",
    spans_key: str = "chunks",
) -> None:
    """Write train.spacy, dev.spacy and test.spacy in FOLDER."""
    check_task(task)
    if task == "segmentation" and lang == "en":
        lang = "zh"
    for split, named in {"train": train, "dev": dev, "test": test}.items():
        path = corpus_file(task, split, named)
        if not path.exists():
            raise SystemExit(f"{path}: no such file. Check --vars.{split}.")
        options = formats.Options(
            lang,
            format or (None if columns else usual_format(task, path, lang, encoding)),
            encoding or None,
            columns=columns or None,
            spans_key=spans_key if task == "chunks" else None,
        )
        report = formats.convert(path, folder / f"{split}.spacy", options)
        typer.echo(report.summary())
        for warning in report.warnings():
            typer.echo(warning, err=True)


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
    run_script(convert)
