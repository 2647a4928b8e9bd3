"""`seqlab tag`: run a saved pipeline over a stream, a file or a folder."""

import os
import sys
from contextlib import redirect_stdout
from pathlib import Path

from spacy_seqlab.errors import require
from spacy_seqlab.workflows.loading import load_pipeline
from spacy_seqlab.workflows.tag.file import choose_writer, tag_file
from spacy_seqlab.workflows.tag.folder import tag_folder
from spacy_seqlab.workflows.tag.settings import SavedPipeline, TagSettings

STANDARD = Path("-")


def tag_input(
    pipeline: SavedPipeline,
    settings: TagSettings,
    source: Path,
    output_folder: Path | None,
    output: Path,
    scheduler: str | None,
) -> bool:
    """Tag `source`, and print what was done. False if some file of a folder failed."""
    if source != STANDARD and source.is_dir():
        require(
            (output_folder is None) != (output == STANDARD) and output_folder != STANDARD,
            f"{source}: this is a folder, so its outputs need one too.\n"
            "Name one folder, after the input or with --output.",
        )
        summary = tag_folder(pipeline, settings, source, output_folder or output, scheduler)
        print(*summary.warnings(), summary.summary(), sep="\n", file=sys.stderr)
        return not summary.counts["failed"]
    # Or `seqlab tag model *.conll` would write over the second file.
    require(
        output_folder is None and scheduler is None,
        f"{source}: there is no such folder, and only a folder takes OUTPUT_FOLDER or --scheduler."
        "\nGive a folder, or give one file and name its output with --output.",
    )
    _tag_one(pipeline, settings, source, output)
    return True


def _tag_one(pipeline: SavedPipeline, settings: TagSettings, source: Path, output: Path) -> None:
    target = sys.stdout.buffer if output == STANDARD else output
    choose_writer(target, settings.to)  # for its errors, before the wait for the pipeline
    try:
        # What a user's component prints must not land among the tokens.
        with redirect_stdout(sys.stderr):
            nlp = load_pipeline(pipeline.name, pipeline.code)
            stream = sys.stdin.buffer if source == STANDARD else source
            summary = tag_file(nlp, stream, target, settings, pipeline)
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would complain as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return
    print(summary.summary(), *summary.warnings, sep="\n", file=sys.stderr)
    if output != STANDARD:
        print(f"Wrote {output}", file=sys.stderr)
