"""`seqlab compare`: several models on one corpus."""

import sys
from pathlib import Path
from typing import Any

from spacy_seqlab.files import json_bytes, require_own_file, save_whole
from spacy_seqlab.formats import Options
from spacy_seqlab.workflows.compare.candidates import model_names
from spacy_seqlab.workflows.compare.comparison import choose_task, compare, format_comparison
from spacy_seqlab.workflows.corpora import read_corpora
from spacy_seqlab.workflows.loading import run_code


def compare_models(
    train: Path,
    test: Path,
    models: str,
    task: str,
    lang: str,
    output: Path | None,
    code: str | None,
    reading: dict[str, Any],
) -> None:
    """Print the table of `seqlab compare`, and save its figures if there is an `output`."""
    names = model_names(models)
    if output is not None:
        require_own_file(output, "the figures", train, test, code, *names)
    run_code(code)
    corpora = read_corpora([train, test], Options(lang, **reading))
    figures = compare(names, choose_task(task, *corpora), *corpora)
    print(format_comparison(figures))
    if output is not None:
        save_whole(output, json_bytes(figures))
        print(f"Saved the figures in {output}", file=sys.stderr)
