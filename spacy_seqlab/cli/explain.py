"""`seqlab explain`: why a pipeline chose its labels, or what it has learned."""

from typing import Annotated

import typer

from spacy_seqlab.cli.options import Code, Pipeline


def explain(
    pipeline: Pipeline,
    text: Annotated[
        str | None, typer.Argument(help="The text to label. Without it, the model is shown.")
    ] = None,
    component: Annotated[
        str | None, typer.Option(help="The one component to explain. By default, each in turn.")
    ] = None,
    top: Annotated[int, typer.Option(min=1, help="How many features to show.")] = 5,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, by component.")] = False,
    code: Code = None,
) -> None:
    """Show why a pipeline labels a text as it does, or its strongest features."""
    from spacy_seqlab.workflows.explain import explain_saved

    explain_saved(pipeline, text, component, top, as_json, code)
