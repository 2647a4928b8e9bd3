"""`seqlab tune`: search a config's penalties and recall cost, and write it with the best."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from spacy_seqlab.cli.options import Code, reads_corpora

_VALUES = "Values to try, with commas between them."


@reads_corpora
def tune(
    config: Annotated[Path, Argument(metavar="CONFIG", help="The training config to tune.")],
    train: Annotated[Path, Argument(metavar="TRAIN", help="A corpus or .spacy file to train on.")],
    output: Annotated[Path, Option("--output", "-o", help="The config file to write.")],
    dev: Annotated[Path | None, Option(help="A corpus or .spacy file to score on.")] = None,
    folds: Annotated[
        int | None, Option(help="Cross-validate instead.", show_default="5 without --dev")
    ] = None,
    lang: Annotated[str, Option(help="The corpus's language.", show_default="the config's")] = "",
    component: Annotated[str, Option(help="The one to tune.", show_default="all")] = "",
    c1: Annotated[str, Option("--c1", help=_VALUES)] = "",
    c2: Annotated[str, Option("--c2", help=_VALUES)] = "",
    recall_cost: Annotated[str, Option(help=_VALUES)] = "",
    code: Code = "",
    **reading: Any,
) -> None:
    """Search a config's penalties and recall cost, and write it with the best settings."""
    from spacy_seqlab.workflows.tune import tune_config

    searched = {"c1": c1, "c2": c2, "recall_cost": recall_cost}
    tune_config(config, train, output, dev, folds, lang, component, searched, code, reading)
