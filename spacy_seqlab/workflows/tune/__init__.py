"""`seqlab tune`: searching a model's settings."""

import sys
from pathlib import Path
from typing import Any

from spacy_seqlab.errors import require
from spacy_seqlab.files import require_own_file, save_whole
from spacy_seqlab.formats import Options
from spacy_seqlab.workflows.configs import from_config, language_of, without_dev
from spacy_seqlab.workflows.corpora import read_corpora
from spacy_seqlab.workflows.loading import run_code
from spacy_seqlab.workflows.tune.tuning import listed_values, tunable, tune, with_best

_FOLDS = 5


def tune_config(
    config: Path,
    train: Path,
    output: Path,
    dev: Path | None,
    folds: int | None,
    lang: str,
    component: str,
    searched: dict[str, str],
    code: str | None,
    reading: dict[str, Any],
) -> None:
    """Write `config` with its best settings. `searched` lists the values to try for each."""
    require(dev is None or folds is None, "Give --dev or --folds, not both.")
    paths = [train, dev] if dev else [train]
    require_own_file(output, "the config", *paths, code)
    values = listed_values(searched)
    run_code(code)
    train_docs, *dev_docs = read_corpora(paths, Options(lang or language_of(config), **reading))
    nlp = without_dev(from_config(config, train_docs[0].vocab))
    content = config.read_bytes()
    if names := tunable(nlp, component):
        text, held = config.read_text("utf-8"), dev_docs[0] if dev else None
        count = _FOLDS if folds is None else folds
        for result in tune(nlp, names, train_docs, held, count, values):
            print(result.table(), end="\n\n")
            text = with_best(text, result, nlp)
        content = text.encode()
    else:
        print(
            f"Nothing to tune in {component or config}: only a model with penalties has settings "
            "to search, and an HMM has none. The config is copied unchanged."
        )
    save_whole(output, content)
    print(f"Wrote {output}", file=sys.stderr)
