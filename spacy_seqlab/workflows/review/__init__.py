"""`seqlab review`: labels to check, and sentences to label next."""

import sys
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.errors import require
from spacy_seqlab.files import require_own_file, write_whole
from spacy_seqlab.formats import Options
from spacy_seqlab.workflows.configs import from_config, language_of, without_dev
from spacy_seqlab.workflows.corpora import read_corpora
from spacy_seqlab.workflows.loading import run_code
from spacy_seqlab.workflows.review.review import default_pipeline, spell
from spacy_seqlab.workflows.review.review import review as find_entries
from spacy_seqlab.workflows.tag.annotation import bare_doc
from spacy_seqlab.workflows.tag.reader import InputReader


def review_corpus(
    train: Path,
    output: Path,
    unlabelled: Path | None,
    config: Path | None,
    lang: str,
    folds: int,
    limit: int,
    code: str | None,
    reading: dict[str, Any],
) -> None:
    """Write the sentences to check, and then those to label, as JSONL."""
    require_own_file(output, "the review", train, unlabelled, config, code)
    run_code(code)
    (docs,) = read_corpora([train], Options(lang or language_of(config), **reading))
    nlp = without_dev(from_config(config, docs[0].vocab)) if config else default_pipeline(docs)
    pool = _read_unlabelled(unlabelled, nlp) if unlabelled else []
    to_check, to_label = find_entries(nlp, docs, pool, folds, limit)
    with write_whole(output) as stream:
        stream.writelines(line.encode() for line in spell([*to_check, *to_label]))
    print(f"Sentences with a doubtful label: {len(to_check):,}")
    if unlabelled:
        print(f"Sentences to label next: {len(to_label):,}")
    print(f"Wrote {output}")


def _read_unlabelled(path: Path, nlp: Language) -> list[Doc]:
    """From whatever `seqlab tag` reads."""
    with path.open("rb") as stream:
        reader = InputReader(stream, str(path), Options(lang=nlp.lang or "xx"))
        docs = [bare_doc(nlp, document) for document in reader.documents()]
    for warning in reader.warnings:
        print(warning, file=sys.stderr)
    require(docs, f"{path}: there is no text. Give a file with sentences, or omit --unlabelled.")
    return docs
