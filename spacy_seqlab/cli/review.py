"""`seqlab review`: list the sentences whose labels seem wrong, and those to label next."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, echo

from spacy_seqlab.cli.options import CodeName, reads_corpora

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc


@reads_corpora
def review(
    train: Annotated[Path, Argument(metavar="TRAIN", help="A labelled corpus or .spacy file.")],
    output: Annotated[Path, Option("--output", "-o", help="The JSONL file to write.")],
    unlabelled: Annotated[
        Path | None, Option(help="Text, a corpus or a .spacy file to choose new sentences from.")
    ] = None,
    config: Annotated[
        Path | None,
        Option(help="A config whose models judge.", show_default="HMM for tags, CRF for entities"),
    ] = None,
    lang: Annotated[
        str, Option(help="The corpus's language.", show_default="the config's, or xx")
    ] = "",
    folds: Annotated[int, Option(help="The number of folds of the cross-validation.")] = 5,
    limit: Annotated[int, Option(min=1, help="The most sentences in each list.")] = 100,
    code: CodeName = "",
    **reading: Any,
) -> None:
    """List the sentences whose labels are most likely wrong, and those to label next."""
    from spacy_seqlab.errors import require
    from spacy_seqlab.files import write_whole
    from spacy_seqlab.formats import Options
    from spacy_seqlab.workflows.configs import from_config, language_of, without_dev
    from spacy_seqlab.workflows.corpora import read_corpora
    from spacy_seqlab.workflows.loading import run_code
    from spacy_seqlab.workflows.review import review as reviewing

    inputs = [path.resolve() for path in (train, unlabelled, config, Path(code)) if path]
    require(
        not (output.resolve() in inputs or output.is_dir()),
        f"{output}: the review would overwrite an input or a folder. Give --output another name.",
    )
    run_code(code)
    (docs,) = read_corpora([train], Options(lang or language_of(config), **reading))
    nlp = (
        without_dev(from_config(config, docs[0].vocab))
        if config
        else reviewing.default_pipeline(docs)
    )
    pool = _read_unlabelled(unlabelled, nlp) if unlabelled else []
    to_check, to_label = reviewing.review(nlp, docs, pool, folds, limit)
    with write_whole(output) as stream:
        stream.writelines(line.encode() for line in reviewing.spell([*to_check, *to_label]))
    echo(f"Sentences with a doubtful label: {len(to_check):,}")
    if unlabelled:
        echo(f"Sentences to label next: {len(to_label):,}")
    echo(f"Wrote {output}")


def _read_unlabelled(path: Path, nlp: "Language") -> list["Doc"]:
    """From whatever `seqlab tag` reads."""
    from spacy_seqlab.errors import require
    from spacy_seqlab.formats import Options
    from spacy_seqlab.workflows.tag.annotation import bare_doc
    from spacy_seqlab.workflows.tag.reader import InputReader

    with path.open("rb") as stream:
        source = InputReader(stream, str(path), Options(lang=nlp.lang or "xx"))
        docs = [bare_doc(nlp, document) for document in source.documents()]
    for warning in source.warnings:
        echo(warning, err=True)
    require(docs, f"{path}: there is no text. Give a file with sentences, or omit --unlabelled.")
    return docs
