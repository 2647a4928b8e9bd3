"""`seqlab tune`: search a config's penalties and recall cost, and write it with the best."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, echo

from spacy_seqlab.cli.options import CodeName, reads_corpora

FOLDS = 5
_VALUES = "Values to try, with commas between them."


@reads_corpora
def tune(
    config: Annotated[Path, Argument(metavar="CONFIG", help="The training config to tune.")],
    train: Annotated[Path, Argument(metavar="TRAIN", help="A corpus or .spacy file to train on.")],
    output: Annotated[Path, Option("--output", "-o", help="The config file to write.")],
    dev: Annotated[Path | None, Option(help="A corpus or .spacy file to score on.")] = None,
    folds: Annotated[
        int | None, Option(help="Cross-validate instead.", show_default=f"{FOLDS} without --dev")
    ] = None,
    lang: Annotated[str, Option(help="The corpus's language.", show_default="the config's")] = "",
    component: Annotated[str, Option(help="The one to tune.", show_default="all")] = "",
    c1: Annotated[str, Option("--c1", help=_VALUES)] = "",
    c2: Annotated[str, Option("--c2", help=_VALUES)] = "",
    recall_cost: Annotated[str, Option(help=_VALUES)] = "",
    code: CodeName = "",
    **reading: Any,
) -> None:
    """Search a config's penalties and recall cost, and write it with the best settings."""
    from spacy_seqlab.errors import require
    from spacy_seqlab.files import write_whole
    from spacy_seqlab.formats import Options
    from spacy_seqlab.workflows.configs import from_config, language_of, without_dev
    from spacy_seqlab.workflows.corpora import read_corpora
    from spacy_seqlab.workflows.loading import run_code
    from spacy_seqlab.workflows.tune import tuning

    require(dev is None or folds is None, "Give --dev or --folds, not both.")
    paths = [train, dev] if dev else [train]
    inputs = [path.resolve() for path in (*paths, Path(code))]
    require(
        not (output.resolve() in inputs or output.is_dir()),
        f"{output}: the config would overwrite an input or a folder. Give --output another name.",
    )
    values = tuning.listed_values({"c1": c1, "c2": c2, "recall_cost": recall_cost})
    run_code(code)
    train_docs, *dev_docs = read_corpora(paths, Options(lang or language_of(config), **reading))
    nlp = without_dev(from_config(config, train_docs[0].vocab))
    content = config.read_bytes()
    if names := tuning.tunable(nlp, component):
        text, held = config.read_text("utf-8"), dev_docs[0] if dev else None
        count = FOLDS if folds is None else folds
        for result in tuning.tune(nlp, names, train_docs, held, count, values):
            print(result.table(), end="\n\n")
            text = tuning.with_best(text, result, nlp)
        content = text.encode()
    else:
        print(
            f"Nothing to tune in {component or config}: only a model with penalties has settings "
            "to search, and an HMM has none. The config is copied unchanged."
        )
    with write_whole(output) as stream:
        stream.write(content)
    echo(f"Wrote {output}", err=True)
