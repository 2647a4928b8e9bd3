"""`seqlab convert`: a corpus to a .spacy file, a folder of shards, or text."""

import sys
from pathlib import Path
from typing import Any

from spacy_seqlab.errors import require
from spacy_seqlab.files import overwrites, write_whole
from spacy_seqlab.formats import Options, read_corpus, stream_corpus
from spacy_seqlab.formats.docs import documents_to_docbin
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.shards import write_shards
from spacy_seqlab.formats.text.file import reading_memory
from spacy_seqlab.formats.writers import output_format, write_documents
from spacy_seqlab.workflows.loading import run_code


def convert_corpus(
    corpus: Path,
    output: Path,
    lang: str,
    to: str | None,
    shard_tokens: int | None,
    code: str | None,
    reading: dict[str, Any],
) -> None:
    """Convert, and print what the corpus holds. `reading` has the arguments of `Options`."""
    run_code(code)
    options = Options(lang, **reading)
    if shard_tokens is None:
        report = convert(corpus, output, options, to)
    else:
        require(
            to in {None, "spacy"}, "shards are .spacy files.\nLeave out --to or --shard-tokens."
        )
        report = convert_to_shards(corpus, output, options, shard_tokens)
    print(report.summary(), flush=True)  # before the warnings, where both go to one log
    for warning in report.warnings():
        print(warning, file=sys.stderr)
    print(f"Wrote {output}")


def convert(path: Path, output: Path, options: Options, to: str | None = None) -> CorpusReport:
    """Write the corpus at `path` in the format that `to` or the output's suffix names."""
    text_format = None if to == "spacy" else output_format(output, to)
    require(
        (text_format or output.suffix == ".spacy") and not output.is_dir(),
        f"{output}: the output must be a file whose name ends in .spacy, .conll, .conllu or .jsonl."
        "\nGive the corpus first, then a name such as train.spacy, or name the format with --to. "
        "For a folder of shards, add --shard-tokens.",
    )
    _require_text(path)
    require(
        not overwrites(output, path),
        f"{output}: this is the input, and converting may drop some of it.\nName another file.",
    )
    require(
        not (text_format and options.spans_key),
        f"{output}: only a .spacy file has span groups.\nLeave --spans-key out, or write .spacy.",
    )
    documents, report = read_corpus(path, options, output)
    with reading_memory(path), write_whole(output) as stream:
        if text_format:
            for warning in write_documents(documents, text_format, stream):
                report.warn_of_output(warning)
        else:
            stream.write(documents_to_docbin(documents))
    return report


def convert_to_shards(path: Path, folder: Path, options: Options, most_tokens: int) -> CorpusReport:
    """Write the corpus at `path` as a folder of .spacy files. One input is in memory at a time."""
    require(most_tokens > 0, f"--shard-tokens must be 1 or more, not {most_tokens}.")
    require(
        folder.is_dir() or not (folder.exists() or output_format(folder, None)),
        f"{folder}: shards are .spacy files in a folder, and this names a file.\n"
        "Give the corpus first, then a folder, or leave --shard-tokens out.",
    )
    _require_text(path)
    documents, report = stream_corpus(path, options, folder)
    write_shards(documents, folder, most_tokens, report)
    return report


def _require_text(path: Path) -> None:
    require(
        path.suffix != ".spacy" or path.is_dir(),
        f"{path}: a .spacy file is an output, not an input.\nGive the corpus first.",
    )
